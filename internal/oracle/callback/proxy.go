package callback

import (
	"cmp"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// Proxy answers for a hospital without asking it: from the answers that it gave before a correction, and else from an order.
type Proxy struct {
	// Earlier goes by the queries' ids.
	Earlier map[string]*pb.Answer
	// Order may be nil.
	Order *pb.StandingOrder

	// worth is what each doctor in the order adds to a set, which is more for the better. It is made when it is first needed.
	worth map[string]int
	// These are of the hospital's last choice, and nil before its first.
	offered, chosen []string
}

// Note must be told every answer of the run, in order and whoever gave it.
func (p *Proxy) Note(q *pb.Query, a *pb.Answer) {
	if q.GetChoose() != nil {
		p.offered = q.GetChoose().GetDoctors()
		p.chosen = a.GetChosen().GetDoctors()
	}
}

// Answer returns nil if the hospital itself must be asked.
func (p *Proxy) Answer(q *pb.Query) *pb.Answer {
	if earlier := p.Earlier[q.GetId()]; earlier != nil && p.stillApplies(q, earlier) {
		return earlier
	}
	if p.Order == nil {
		return nil
	}
	answer := p.byOrder(q)
	answer.Id = q.GetId()
	answer.ByOrder = new(true)
	return answer
}

func (p *Proxy) stillApplies(q *pb.Query, earlier *pb.Answer) bool {
	switch {
	case p.Order.GetClosed() || Refusal(q, earlier) != "":
		return false
	case q.GetChoose() == nil: // It is a fact about the hospital's preferences, which an order need not share.
		return p.Order == nil
	}
	kept, rejected := p.settled(q.GetChoose())
	chosen := setOf(earlier.GetChosen().GetDoctors())
	goesBack := func(id string) bool { return kept[id] && !chosen[id] || rejected[id] && chosen[id] }
	return !slices.ContainsFunc(q.GetChoose().GetDoctors(), goesBack)
}

// settled returns what the last choice has decided of an offer. Whoever was turned down stays so when more apply, and whoever was
// kept stays so when some leave. An answer that went back on either would be a contradiction.
func (p *Proxy) settled(offer *pb.Offer) (kept, rejected map[string]bool) {
	offered := setOf(p.offered)
	chosen := setOf(p.chosen)
	repeated := slices.DeleteFunc(slices.Clone(offer.GetDoctors()), func(id string) bool { return !offered[id] })
	hasOnlyShrunk := len(repeated) == len(offer.GetDoctors())
	hasOnlyGrown := len(repeated) == len(p.offered)

	kept = setOf(offer.GetRequired())
	rejected = map[string]bool{}
	for _, id := range repeated {
		if hasOnlyShrunk && chosen[id] {
			kept[id] = true
		} else if hasOnlyGrown && !chosen[id] && !kept[id] {
			rejected[id] = true
		}
	}
	return kept, rejected
}

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}

func (p *Proxy) byOrder(q *pb.Query) *pb.Answer {
	if p.worth == nil {
		p.worth = map[string]int{}
		for place, id := range p.Order.GetRanking() {
			p.worth[id] = len(p.Order.GetRanking()) - place
		}
	}
	seats := int(p.Order.GetSeats())
	if q.Capacity != nil {
		seats = min(seats, int(q.GetCapacity()))
	}

	first, second := SetsOf(q)
	switch KindOf(q) {
	case oracle.Verify:
		return &pb.Answer{Kind: &pb.Answer_Verified{Verified: p.value(first, seats) >= 0}}
	case oracle.Compare:
		order := cmp.Compare(p.value(first, seats), p.value(second, seats))
		return &pb.Answer{Kind: &pb.Answer_Preference{Preference: preferences[order+1]}}
	case oracle.Value:
		if value := p.value(first, seats); value >= 0 {
			return &pb.Answer{Kind: &pb.Answer_Value{Value: float64(value)}}
		}
		return &pb.Answer{Kind: &pb.Answer_Infeasible{Infeasible: true}}
	default:
		return &pb.Answer{Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: p.choose(q.GetChoose(), seats)}}}
	}
}

// value returns what a set is worth, or -1 if the hospital cannot take it.
func (p *Proxy) value(set []string, seats int) (sum int) {
	if len(set) > seats {
		return -1
	}
	for _, id := range set {
		if p.worth[id] == 0 {
			return -1
		}
		sum += p.worth[id]
	}
	return sum
}

func (p *Proxy) choose(offer *pb.Offer, seats int) []string {
	kept, rejected := p.settled(offer)
	bestFirst := slices.SortedFunc(slices.Values(offer.GetDoctors()), func(a, b string) int { return cmp.Compare(p.worth[b], p.worth[a]) })
	chosen := setOf(p.chosen) // Whoever it has itself chosen is acceptable, if only after all who are listed.
	for _, id := range bestFirst {
		if len(kept) < seats && (p.worth[id] > 0 || chosen[id]) && !rejected[id] {
			kept[id] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(offer.GetDoctors()), func(id string) bool { return !kept[id] })
}
