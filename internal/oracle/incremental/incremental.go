// Package incremental holds the fast choice functions, for specs that are substitutable by construction.
//
// These are gross substitutes, so a choice can be kept up one step at a time: a newcomer is
// rejected, added or exchanged for one member, and a vacancy is filled by whoever then adds most
// (ascending greedy). Among equal steps the luckier doctor wins, and a doctor who adds nothing is
// taken, which is the contract's tie-break.
package incremental

import (
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
)

// Chooser is a choice function that never retracts an offer.
type Chooser interface {
	engine.Chooser
	// TieBroken reports whether luck has decided between two equally good sets.
	TieBroken() bool
}

// New returns the chooser for a prepared spec, or nil if its shape is unproven.
func New(spec *oracle.Spec) Chooser {
	switch spec.Shape {
	case oracle.Plain:
		return newPlain(spec)
	case oracle.Laminar:
		return &laminar{spec: spec}
	case oracle.Assignable:
		return &flow{spec: spec}
	case oracle.Graphic:
		return &forest{spec: spec}
	default:
		return nil
	}
}

// nobody stands where a step involves no doctor.
const nobody = -1

// luck records the ties that a chooser has broken.
type luck struct{ broken bool }

func (l *luck) TieBroken() bool { return l.broken }

// noteTie records a broken tie if tied.
func (l *luck) noteTie(tied bool) { l.broken = l.broken || tied }

// bars holds, for each class of doctors who differ only in weight, the strongest who has been
// rejected. Anyone weaker would be rejected too, and late in a run nearly everyone is.
type bars []entry

func newBars(classes int) bars { return slices.Repeat(bars{{key: math.MinInt64}}, classes) }

func (b bars) keepOut(class int32, e entry) bool { return e.less(b[class]) }

func (b bars) raise(class int32, rejected entry) {
	if b[class].less(rejected) {
		b[class] = rejected
	}
}
