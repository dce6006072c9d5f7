package solver

import (
	"context"
	"errors"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/incremental"
	"github.com/matchd/matchd/internal/oracle/procedure"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/oracle/substitutes"
	"github.com/matchd/matchd/internal/problem"
)

// hospital is one hospital's choice function in a run, with what the run learns about it.
type hospital struct {
	id      string
	budget  *query.Budget
	chooser oracle.Chooser
	group   int // the place in run.inEngine of the group that chooses for it, or 0

	session   *query.Session  // nil if it chooses without asking queries
	local     *oracle.Local   // set if the session's queries go to an uploaded preference
	pool      *callback.Pool  // set if they go to a callback
	certifier query.Certifier // likewise: the chooser, as the keeper of its reasons

	unproven bool // not known to be substitutable as the proposing side needs
	inexact  bool // a search for a best subset ran out of steps
	tied     bool // such a search found several
}

// HospitalError is a hospital's failure to choose.
type HospitalError struct {
	Hospital string
	Evidence []*pb.JournalEntry // of a contradiction
	Err      error
}

func (e *HospitalError) Error() string {
	return fmt.Sprintf("hospital %s: %v", problem.Quote(e.Hospital), e.Err)
}

func (e *HospitalError) Unwrap() error { return e.Err }

// chooseByPreference picks the choice function for an uploaded preference, which may search for the given steps.
func (h *hospital) chooseByPreference(ctx context.Context, preference oracle.Preference, o *pb.Options, steps int64) engine.Hospital {
	if rules, isProcedure := preference.(*procedure.Hospital); isProcedure {
		h.chooser = rules.NewChooser()
		return engine.Hospital{Chooser: h.chooser, Pace: engine.Quick}
	}
	proven := oracle.Proven(preference)
	ties := oracle.NoTies // since the lottery breaks them
	if !proven {
		ties = h.judgeTies(ctx, preference, o, steps)
	}
	switch {
	case o.GetAlgorithm() != pb.Algorithm_ALGORITHM_AUTO:
		h.local = &oracle.Local{Preference: preference, BreakTies: proven}
		profile := oracle.Profile{Answers: [oracle.Kinds]bool{oracle.Verify: true, oracle.Compare: true}, Ties: ties}
		h.session = query.NewSession(h.local, profile, h.budget)
		h.chooser = newDescending(h.session, o, preference.Size())
	case proven:
		// An incremental chooser cannot fail for a reason of its own, so the engine calls it directly.
		h.chooser = incremental.New(preference)
		if oracle.GuaranteesOf(preference).IsPlain {
			return engine.Hospital{Chooser: h.chooser, Pace: engine.Instant}
		}
		return engine.Hospital{Chooser: h.chooser, Pace: engine.Quick}
	default:
		if greedy := incremental.NewGreedy(preference); greedy != nil {
			h.chooser = greedy
			return engine.Hospital{Chooser: greedy, Pace: engine.Quick}
		}
		work := oracle.NewWork(ctx, steps)
		best := func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error) {
			choice, err := bestSubset(ctx, preference, among, keep, work)
			if err != nil {
				return nil, err
			}
			h.inexact = h.inexact || !choice.Exact
			h.tied = h.tied || choice.Tied
			return choice.Set, ctx.Err()
		}
		h.chooser = query.NewDirect(best, preference.Size())
	}
	return engine.Hospital{Chooser: h, Pace: engine.Slow}
}

// bestSubset is Preference.Best, with a short cut for one that only a minimum keeps from being substitutable.
func bestSubset(ctx context.Context, preference oracle.Preference, among, keep oracle.Set, work *oracle.Work) (oracle.Choice, error) {
	if oracle.GuaranteesOf(preference).IsSubstitutable && len(keep) == 0 {
		return incremental.Best(ctx, preference, among, oracle.Unlimited, work)
	}
	return preference.Best(among, keep, work), nil
}

// judgeTies returns how to treat the ties of a preference that no lottery may touch.
func (h *hospital) judgeTies(ctx context.Context, preference oracle.Preference, o *pb.Options, steps int64) oracle.Ties {
	var report substitutes.Report
	if table, isTable := preference.(*oracle.Table); isTable {
		report = substitutes.CheckTable(table, oracle.NewWork(ctx, steps))
	}
	condition1 := report[0].Holds()
	condition2 := report[1].Holds()
	if o.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS {
		h.unproven = !condition2
	} else {
		h.unproven = !condition1
	}
	if condition2 {
		return oracle.Condition2 // even if condition 1 holds too, since only branching finds the luckiest best set
	}
	return oracle.Condition1
}

// certifyingChooser is a choice function that keeps its reasons.
type certifyingChooser interface {
	oracle.Chooser
	query.Certifier
}

// chooseByCallback picks the choice function that asks a callback hospital least.
func (h *hospital) chooseByCallback(remote callback.Remote, profile oracle.Profile, o *pb.Options) engine.Hospital {
	h.pool = remote.Pool
	h.session = query.NewSession(remote, profile, h.budget)
	var chooser certifyingChooser
	switch {
	case profile.Answers[oracle.Choose] && (o.GetAlgorithm() == pb.Algorithm_ALGORITHM_AUTO || !profile.CanVerify()):
		chooser = query.NewChoosing(h.session, h.pool.Size())
	case profile.CanVerify():
		chooser = newDescending(h.session, o, h.pool.Size())
	default:
		chooser = query.NewExhaustive(h.session, h.pool.Size())
	}
	h.chooser = chooser
	h.certifier = chooser
	return engine.Hospital{Chooser: h, Pace: engine.Remote}
}

func newDescending(s *query.Session, o *pb.Options, size int) *query.Descending {
	if o.GetAlgorithm() == pb.Algorithm_ALGORITHM_PAPER {
		return query.NewPaper(s, size)
	}
	isThrifty := o.GetQueryVersion() >= asksLess
	offers := o.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS
	return query.NewInsertion(s, size).WithThrift(query.Thrift{Screens: isThrifty, Windows: isThrifty && offers})
}

// Consider implements oracle.Chooser.
func (h *hospital) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	if err := h.charge(); err != nil {
		return nil, err
	}
	rejected, err := h.chooser.Consider(ctx, newcomers)
	return rejected, h.blame(err)
}

// Offer implements oracle.Chooser.
func (h *hospital) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if err := h.charge(); err != nil {
		return nil, nil, err
	}
	offered, retracted, err = h.chooser.Offer(ctx, declined)
	return offered, retracted, h.blame(err)
}

// charge takes a choice from the budget as one query. A session charges its own.
func (h *hospital) charge() error {
	if h.session != nil {
		return nil
	}
	return h.budget.Spend(1)
}

// blame names the hospital in an error from its choice.
func (h *hospital) blame(err error) error {
	if err == nil {
		return nil
	}
	if budget, ok := errors.AsType[*query.BudgetError](err); ok && budget.Cause == "" {
		return err // the budget is shared, and which hospital spent the last of it is chance
	}
	blamed := &HospitalError{Hospital: h.id, Err: err}
	if contradiction, ok := errors.AsType[*query.ContradictionError](err); ok && h.pool != nil {
		blamed.Evidence = h.pool.Entries(contradiction.Evidence)
	}
	return blamed
}

// counts returns the queries put to a hospital that has made the given number of choices.
func (h *hospital) counts(choices int64) query.Counts {
	if h.session == nil {
		return query.Counts{Queries: [oracle.Kinds]int64{oracle.Choose: choices}}
	}
	counts := h.session.Counts
	if h.pool == nil {
		counts.Batches = 0 // only a callback's batches are round trips
	}
	return counts
}

// brokeTie reports whether luck has decided any of its choices.
func (h *hospital) brokeTie() bool {
	if quick, isQuick := h.chooser.(incremental.Chooser); isQuick {
		return quick.TieBroken()
	}
	if h.local != nil && h.local.TieBroken {
		return true
	}
	return h.tied || h.session != nil && h.session.Counts.CriticalSets > 0
}
