package solver

import (
	"context"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/result"
)

// Certify implements audit.Callbacks.
//
// If the hospital chose what it holds from a set that covers its reach, that is proof. Otherwise each
// of its suitors must have been rejected from some set, which is final if its preferences are
// substitutable (the paper's Fact 1). After deferred acceptance the answers in hand show that. After a
// search they may not, and then it is asked to choose from its reach. So it is too if another of its
// choices speaks against the proof: the choice from the reach itself has the last word.
func (r *run) Certify(ctx context.Context, number int32, reach audit.Reach) (audit.Finding, error) {
	h := &r.hospitals[number]
	held := h.pool.SetOf(reach.Held())
	among := h.pool.SetOf(reach.Doctors)
	certificate := h.certifier.Certificate()
	sets, explained := h.rejectionSets(number, certificate, reach.Suitors())
	covered := slices.Equal(certificate.Held, held) && explained == len(reach.Suitors())

	isDisputed := !slices.Equal(certificate.BestOf, among) && h.session.ChoseBetter(held, among)
	if isDisputed || !covered && r.searched != nil {
		return r.certifyAfresh(ctx, number, reach)
	}
	if err := h.session.Review(certificate.Held, among); err != nil {
		return audit.Finding{}, h.blame(err)
	}
	r.rejections = append(r.rejections, sets...)
	if !covered {
		return audit.Finding{Verdict: pb.Verdict_VERDICT_UNKNOWN}, nil
	}
	return audit.Finding{Verdict: verdictOf(certificate, among)}, nil
}

// verdictOf returns the strength of a certificate that its set is a best subset of some doctors.
func verdictOf(certificate query.Certificate, among oracle.Set) pb.Verdict {
	if among.Within(certificate.BestOf) {
		return pb.Verdict_VERDICT_STABLE
	}
	return pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE
}

func (r *run) certifyAfresh(ctx context.Context, number int32, reach audit.Reach) (audit.Finding, error) {
	h := &r.hospitals[number]
	held := h.pool.SetOf(reach.Held())
	among := h.pool.SetOf(reach.Doctors)
	certificate, err := h.certifier.Afresh(ctx, among, held)
	if err != nil {
		return audit.Finding{}, h.blame(err)
	}
	if err := h.session.Review(certificate.Held, among); err != nil {
		return audit.Finding{}, h.blame(err)
	}
	sets, _ := h.rejectionSets(number, certificate, reach.Suitors())
	r.rejections = append(r.rejections, sets...)

	better, sure, err := h.prefersOther(ctx, certificate.Held, held)
	switch {
	case err != nil:
		return audit.Finding{}, err
	case !sure:
		return audit.Finding{Verdict: pb.Verdict_VERDICT_UNKNOWN}, nil
	case better:
		return audit.Finding{Verdict: pb.Verdict_VERDICT_UNSTABLE, Better: h.inMarket(certificate.Held)}, nil
	}
	// A set that ties with the one chosen loses nothing by a suitor who was in that.
	for _, index := range certificate.Held.Minus(held) {
		set := result.RejectionSet{Hospital: number, Members: h.inMarket(among), Rejected: []int32{h.pool.Doctor(index)}}
		r.rejections = append(r.rejections, set)
	}
	return audit.Finding{Verdict: verdictOf(certificate, among)}, nil
}

// prefersOther is Prefers for two sets that may be the same.
func (h *hospital) prefersOther(ctx context.Context, chosen, other oracle.Set) (better, sure bool, err error) {
	if slices.Equal(chosen, other) {
		return false, true, nil
	}
	return h.Prefers(ctx, chosen, other)
}

// Takes implements audit.Callbacks.
func (r *run) Takes(ctx context.Context, number int32, heldDoctors, comingDoctors []int32) (audit.Reply, error) {
	h := &r.hospitals[number]
	held := h.pool.SetOf(heldDoctors)
	coming := h.pool.SetOf(comingDoctors)
	among := held.Union(coming)
	certificate, err := h.certifier.Afresh(ctx, among, held)
	if err != nil {
		return audit.Unsure, h.blame(err)
	}
	turnedAway, sure, err := h.turnedAway(ctx, among, certificate.Held, coming)
	switch {
	case err != nil:
		return audit.Unsure, err
	case len(turnedAway) == 0 && sure:
		return audit.Takes, nil
	case len(turnedAway) == 0:
		return audit.Unsure, nil
	}

	r.rejections = append(r.rejections, result.RejectionSet{
		Hospital: number, Members: h.inMarket(among), Rejected: h.inMarket(turnedAway), Together: len(coming) > 1,
	})
	if verdictOf(certificate, among) == pb.Verdict_VERDICT_STABLE {
		return audit.Refuses, nil
	}
	return audit.RefusesIfSubstitutable, nil
}

// turnedAway returns some of the coming doctors whom a best subset of among lacks, given one best subset.
func (h *hospital) turnedAway(ctx context.Context, among, chosen, coming oracle.Set) (turnedAway oracle.Set, sure bool, _ error) {
	if !coming.Within(chosen) || h.session.Ties == oracle.NoTies {
		return coming.Minus(chosen), true, nil
	}
	sure = true
	for _, index := range coming {
		without, err := h.Best(ctx, among.Without(index), chosen.Without(index))
		if err != nil {
			return nil, false, err
		}
		better, isSure, err := h.Prefers(ctx, chosen, without)
		if err != nil {
			return nil, false, err
		}
		if !better {
			return oracle.Set{index}, true, nil
		}
		sure = sure && isSure
	}
	return nil, sure, nil
}

// rejectionSets returns a certificate's rejections of the given suitors, and how many there are.
func (h *hospital) rejectionSets(number int32, certificate query.Certificate, suitors oracle.Set) (sets []result.RejectionSet, count int) {
	var last oracle.Set
	for _, rejection := range certificate.Rejections {
		d := h.pool.Doctor(rejection.Doctor)
		if !suitors.Has(d) || !rejection.Set.Has(rejection.Doctor) {
			continue
		}
		// One choice may reject many from the very same set, which is then stored once.
		if len(last) != len(rejection.Set) || &last[0] != &rejection.Set[0] {
			last = rejection.Set
			sets = append(sets, result.RejectionSet{Hospital: number, Members: h.inMarket(last)})
		}
		current := &sets[len(sets)-1]
		current.Rejected = append(current.Rejected, d)
		count++
	}
	return sets, count
}

// inMarket returns a set of a callback's pool by the doctors' numbers in the market.
func (h *hospital) inMarket(set oracle.Set) oracle.Set { return oracle.SetOf(h.pool.Doctors(set)...) }
