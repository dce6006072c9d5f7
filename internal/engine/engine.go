// Package engine goes from hospitals' choices to a matching. Prepare lays a market out once, and a
// Method then runs on it, as often as wanted.
package engine

import (
	"context"
	"errors"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// Method is a way to find a matching from the hospitals' choices.
type Method interface {
	// Match takes a fresh Hospital for each of the market's, followed by any groups, and gives
	// the same result on any machine.
	Match(ctx context.Context, m *Market, hospitals []Hospital, observe Observer) (*market.Matching, error)
}

// ErrSuspended is what a Chooser returns, perhaps wrapped, to stop the run at the end of the round.
// Unlike any other error it lets the other hospitals in the round get as far as they can.
var ErrSuspended = errors.New("waiting for answers")

// Hospital is a hospital's part in one run.
type Hospital struct {
	Chooser oracle.Chooser
	Pace    Pace
	// Turns is how often it has chosen.
	Turns int32
	// Members makes it a group, which chooses in place of those hospitals. Its pool is theirs, one after another.
	Members []int32

	// A member of a group passes on what it is sent, with its first index in the group's pool added.
	inGroup           bool
	group, firstIndex int32

	pool  []Applicant
	inbox []int32 // who applied or declined since its last turn
}

// Pace says what a hospital's choice costs, which decides where it runs.
type Pace uint8

// The paces.
const (
	Quick   Pace = iota // a few steps a doctor: worth another core only in bulk
	Instant             // quick, and so little work that moving its memory to another core costs about as much
	Slow                // always worth another core
	Remote              // blocks on someone else, so it gets a goroutine of its own
)

// Progress is how far a run has come.
type Progress struct {
	Rounds, Proposals int64
	QuickTurns        int64 // of all quick hospitals
	Placed            int
}

// Observer is told of each finished round, on the goroutine of the run. An error from it ends the run.
type Observer func(Progress) error
