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

// Certify implements audit.Callbacks, from the answers in hand and with no further query.
//
// If the hospital chose what it holds from a set that covers its reach, that is proof. Otherwise each
// of its suitors must have been rejected from some set, which is final if its preferences are
// substitutable (the paper's Fact 1).
func (r *run) Certify(_ context.Context, number int32, reach audit.Reach) (audit.Finding, error) {
	h := &r.hospitals[number]
	certificate := h.certifier.Certificate()
	if err := h.session.Review(certificate.Held, h.pool.SetOf(reach.Doctors)); err != nil {
		return audit.Finding{}, h.blame(err)
	}
	sets, explained := h.rejectionSets(number, certificate, reach.Suitors())
	r.rejections = append(r.rejections, sets...)

	switch {
	case !slices.Equal(h.inMarket(certificate.Held), reach.Held()) || explained != len(reach.Suitors()):
		return audit.Finding{Verdict: pb.Verdict_VERDICT_UNKNOWN}, nil
	case oracle.SetOf(reach.Doctors...).Within(h.inMarket(certificate.BestOf)):
		return audit.Finding{Verdict: pb.Verdict_VERDICT_STABLE}, nil
	default:
		return audit.Finding{Verdict: pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE}, nil
	}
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
