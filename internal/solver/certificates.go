package solver

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
)

// RejectionSet is a set that a callback hospital was asked about, and those of its members who would
// rather be at that hospital but whom it does best without. All are numbers in the market. It is
// stored as JSON, so its field names are fixed.
type RejectionSet struct {
	Hospital int32   `json:"hospital"`
	Members  []int32 `json:"members"`
	Rejected []int32 `json:"rejected"`
}

// certify gives a callback hospital its verdict from the answers in hand, with no further query.
//
// If it chose what it holds from a set that covers its reach, that is proof. Otherwise each doctor in
// reach whom it does not hold must have been rejected from some set, which is final if its
// preferences are substitutable (Fact 1).
func (h *hospital) certify(number int32, reach Reach) (pb.Verdict, []RejectionSet, error) {
	certifier, ok := h.chooser.(query.Certifier)
	if !ok {
		return pb.Verdict_VERDICT_UNKNOWN, nil, nil
	}
	certificate := certifier.Certificate()
	if err := h.blame(h.session.Review(certificate.Held, h.pool.SetOf(reach.Doctors))); err != nil {
		return pb.Verdict_VERDICT_UNKNOWN, nil, err
	}
	inMarket := func(set oracle.Set) oracle.Set { return oracle.SetOf(h.pool.Doctors(set)...) }
	held := oracle.Set(reach.Doctors[:reach.Held])
	keen := oracle.Set(reach.Doctors[reach.Held:])
	var sets []RejectionSet
	var last oracle.Set
	explained := 0
	for _, r := range certificate.Rejections {
		d := h.pool.Doctors(oracle.Set{r.Doctor})[0]
		if !keen.Has(d) || !r.Set.Has(r.Doctor) {
			continue
		}
		if len(last) != len(r.Set) || &last[0] != &r.Set[0] { // one choice may reject many from the same set
			last = r.Set
			sets = append(sets, RejectionSet{Hospital: number, Members: inMarket(r.Set)})
		}
		sets[len(sets)-1].Rejected = append(sets[len(sets)-1].Rejected, d)
		explained++
	}
	switch {
	case !slices.Equal(inMarket(certificate.Held), held) || explained != len(keen):
		return pb.Verdict_VERDICT_UNKNOWN, sets, nil
	case held.Union(keen).Within(inMarket(certificate.BestOf)):
		return pb.Verdict_VERDICT_STABLE, sets, nil
	default:
		return pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE, sets, nil
	}
}
