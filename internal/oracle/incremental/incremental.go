// Package incremental holds the fast choice functions, for specs that are substitutable by construction. Only greedy is for others.
//
// Such preferences are gross substitutes, so a best set stays best after a single step. When doctors
// propose (Consider), a newcomer is rejected, added, or exchanged for one member. When hospitals
// propose (Offer), a vacancy goes to the doctor who then adds most, which is the ascending greedy method.
// A member is a doctor whom the hospital holds, or who holds its offer.
//
// Every chooser breaks ties as the API promises: of two equally good steps it takes the one that favours
// the luckier doctor, who has the lower number, and it takes a doctor who adds nothing.
package incremental

import (
	"github.com/matchd/matchd/internal/oracle"
)

// Chooser is a choice function that never retracts an offer.
type Chooser interface {
	oracle.Chooser
	// TieBroken reports whether the tie-break has decided between two equally good sets.
	TieBroken() bool
}

// New returns the chooser for a preference, or nil if this package has none for it. It takes no account of a minimum.
func New(preference oracle.Preference) Chooser {
	spec := specOf(preference)
	if spec == nil {
		return nil
	}
	switch spec.Shape {
	case oracle.Plain:
		return newPlain(spec)
	case oracle.Laminar:
		if isSmallTree(spec) {
			return newSmallTree(spec)
		}
		return newLaminar(spec)
	case oracle.Assignable:
		if hasFewReserves(spec) {
			return newFewReserves(spec)
		}
		return &flow{spec: spec}
	case oracle.Graphic:
		return &forest{spec: spec}
	default:
		return nil
	}
}

// specOf returns nil for any other kind of preference. The choosers are made for the shapes of a spec, and read its fields.
func specOf(preference oracle.Preference) *oracle.Spec {
	spec, _ := preference.(*oracle.Spec)
	return spec
}

// nobody stands where a step involves no doctor.
const nobody = -1

// batchSize is about as many cache misses as a core can wait for at once.
const batchSize = 8

// tieRecord remembers whether a chooser has broken a tie. Every chooser embeds one.
type tieRecord struct{ broken bool }

// TieBroken implements Chooser.
func (t *tieRecord) TieBroken() bool { return t.broken }

// noteTieIf records a broken tie if tied is true.
func (t *tieRecord) noteTieIf(tied bool) { t.broken = t.broken || tied }
