package solver

import (
	"context"
	"errors"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/incremental"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/oracle/substitutes"
)

// hospital is one hospital's choice function in a run, with what the run learns about it.
type hospital struct {
	id         string
	preference oracle.Preference // nil for a callback, and once a quick chooser has what it needs
	pool       *callback.Pool    // nil unless a callback

	chooser engine.Chooser
	budget  *query.Budget
	session *query.Session // nil if it chooses without asking queries
	local   *oracle.Local
	choices int64            // made without a session
	quick   *engine.Hospital // set if the engine calls the chooser directly, and so counts its choices

	unproven bool // not known to be substitutable as the proposing side needs
	inexact  bool // a search ran out of steps
	tied     bool // a search found several best sets
}

// HospitalError is a hospital's failure to choose.
type HospitalError struct {
	Hospital string
	Evidence []*pb.JournalEntry // of a contradiction
	Err      error
}

func (e *HospitalError) Error() string {
	return fmt.Sprintf("hospital %s: %v", invalid.Quote(e.Hospital), e.Err)
}

func (e *HospitalError) Unwrap() error { return e.Err }

// equip picks the choice function of a hospital whose preference is known, and says what it costs.
func (h *hospital) equip(ctx context.Context, o *pb.Options, steps int64) engine.Pace {
	ties := oracle.NoTies
	if !oracle.Proven(h.preference) {
		ties = h.judgeTies(ctx, o, steps)
	}
	spec, _ := h.preference.(*oracle.Spec)
	switch {
	case o.GetAlgorithm() != pb.Algorithm_ALGORITHM_AUTO:
		h.local = &oracle.Local{Preference: h.preference, BreakTies: ties == oracle.NoTies}
		profile := oracle.Profile{Answers: [oracle.Kinds]bool{oracle.Verify: true, oracle.Compare: true}, Ties: ties}
		h.session = query.NewSession(h.local, profile, h.budget)
		h.chooser = descending(h.session, o, h.preference.Size())
	case ties == oracle.NoTies:
		h.chooser = incremental.New(spec)
		return engine.Quick
	default:
		work := oracle.NewWork(ctx, steps)
		h.chooser = query.NewDirect(func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error) {
			best := h.preference.Best(among, keep, work)
			h.inexact = h.inexact || !best.Exact
			h.tied = h.tied || best.Tied
			return best.Set, ctx.Err()
		}, h.preference.Size())
	}
	return engine.Slow
}

// judgeTies returns how to treat the ties of a preference that no lottery may touch.
func (h *hospital) judgeTies(ctx context.Context, o *pb.Options, steps int64) oracle.Ties {
	var report substitutes.Report
	if table, isTable := h.preference.(*oracle.Table); isTable {
		report = substitutes.CheckTable(table, oracle.NewWork(ctx, steps))
	}
	needed := report[0]
	if o.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS {
		needed = report[1]
	}
	h.unproven = !needed.Holds()
	if report[1].Holds() {
		return oracle.Condition2 // even if condition 1 holds too, since only branching finds the luckiest best set
	}
	return oracle.Condition1
}

// equipCallback picks the choice function that asks a callback hospital least.
func (h *hospital) equipCallback(remote callback.Remote, profile oracle.Profile, o *pb.Options, size int) {
	h.pool = remote.Pool
	h.session = query.NewSession(remote, profile, h.budget)
	switch {
	case profile.Answers[oracle.Choose] && (o.GetAlgorithm() == pb.Algorithm_ALGORITHM_AUTO || !profile.CanVerify()):
		h.chooser = query.NewChoosing(h.session, size)
	case profile.CanVerify():
		h.chooser = descending(h.session, o, size)
	default:
		h.chooser = query.NewExhaustive(h.session, size)
	}
}

func descending(s *query.Session, o *pb.Options, size int) engine.Chooser {
	if o.GetAlgorithm() == pb.Algorithm_ALGORITHM_PAPER {
		return query.NewPaper(s, size)
	}
	return query.NewInsertion(s, size)
}

// Consider implements engine.Chooser.
func (h *hospital) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	if err := h.charge(); err != nil {
		return nil, err
	}
	rejected, err := h.chooser.Consider(ctx, newcomers)
	return rejected, h.blame(err)
}

// Offer implements engine.Chooser.
func (h *hospital) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if err := h.charge(); err != nil {
		return nil, nil, err
	}
	offered, retracted, err = h.chooser.Offer(ctx, declined)
	return offered, retracted, h.blame(err)
}

// charge counts a choice made without a session as one choose query.
func (h *hospital) charge() error {
	if h.session != nil {
		return nil
	}
	h.choices++
	return h.budget.Spend(1)
}

func (h *hospital) blame(err error) error {
	if err == nil {
		return nil
	}
	blamed := &HospitalError{Hospital: h.id, Err: err}
	if contradiction, ok := errors.AsType[*query.ContradictionError](err); ok && h.pool != nil {
		blamed.Evidence = h.pool.Entries(contradiction.Evidence)
	}
	if budget, ok := errors.AsType[*query.BudgetError](err); ok && budget.Cause == "" {
		return err // the budget is shared, and which hospital spent the last of it is chance
	}
	return blamed
}

func (h *hospital) counts() (counts query.Counts) {
	if h.session == nil {
		counts.Queries[oracle.Choose] = h.choices
		if h.quick != nil {
			counts.Queries[oracle.Choose] = int64(h.quick.Turns)
		}
		return counts
	}
	counts = h.session.Counts
	if h.pool == nil {
		counts.Batches = 0 // only a callback's batches are round trips
	}
	return counts
}

func (h *hospital) brokeTie() bool {
	fast, isFast := h.chooser.(incremental.Chooser)
	return h.tied || isFast && fast.TieBroken() || h.local != nil && h.local.TieBroken || h.counts().CriticalSets > 0
}
