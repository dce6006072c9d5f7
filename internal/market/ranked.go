package market

import (
	"cmp"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

func init() { registerKind("ranked", func() oracleKind { return &ranked{} }) }

// ranked is a ranking of individuals, with seats, quotas and reserves.
type ranked struct {
	capacity       int
	ranking        ranking
	acceptUnlisted bool
	tagRules       tagRules
}

func (*ranked) count(source *pb.Oracle) oracleSize {
	message := source.GetRanked()
	return oracleSize{entries: len(message.GetRanking()) + len(message.GetQuotas()) + len(message.GetReserves())}
}

func (r *ranked) validate(c *checker, source *pb.Oracle) Traits {
	const field = "oracle.ranked"
	message := cmp.Or(source.GetRanked(), &pb.Ranked{})
	c.checkKnownFields(field, message)
	r.capacity = c.requiredCount(field+".capacity", message.Capacity)
	r.ranking.doctors = c.doctors(field+".ranking", message.GetRanking())
	r.ranking.ranks = slices.Clone(message.GetRanks())
	c.checkRanks(field+".ranks", r.ranking.ranks, len(r.ranking.doctors))
	r.acceptUnlisted = message.GetAcceptUnlisted()

	r.tagRules.addQuotas(c, field+".quotas", message.GetQuotas())
	for i, reserve := range message.GetReserves() {
		c.within(field+".reserves", i, func() {
			c.checkKnownFields("", reserve)
			seats := c.requiredCount(".seats", reserve.Seats)
			r.tagRules.add(c, reserve.GetTag(), tagRule{max: oracle.Unlimited, seats: seats})
		})
	}
	r.tagRules.merge()
	return Traits{Capacity: r.capacity, Strict: r.strict(), AcceptsUnlisted: r.acceptUnlisted, tagRules: r.tagRules}
}

func (r *ranked) strict() bool { return !r.acceptUnlisted && !oracle.HasTie(r.ranking.ranks) }

func (r *ranked) digest(w *digestWriter) {
	w.count(r.capacity)
	w.list(r.ranking.doctors)
	w.ranks(r.ranking.ranks)
	w.flag(r.acceptUnlisted)
	r.tagRules.digest(w)
}

func (r *ranked) bind(b *Binder) oracle.Preference {
	for place, d := range r.ranking.doctors {
		b.admit(d, r.ranking.rankAt(place))
	}
	if r.acceptUnlisted {
		b.admitTheRest(r.ranking.unlistedRank())
	}

	switch {
	case b.listed || r.strict():
		// The order written stands.
	case r.tagRules.hasQuota():
		b.sortByLuck() // quotas may cross, and then luck must be comparable across ranks
	default:
		b.sortByRankAndLuck()
	}
	b.closePool()

	spec := &oracle.Spec{Ranked: true, Capacity: r.capacity, Ranks: b.ranks()}
	r.tagRules.bind(b, spec)
	return spec.Prepare()
}

// ranking is a list of doctors, best first.
type ranking struct {
	doctors []int32
	ranks   []int32 // beside doctors; empty for 1, 2, 3 and so on
}

// rankAt returns the rank of the doctor at a place in the list.
func (r *ranking) rankAt(place int) int32 {
	if len(r.ranks) == 0 {
		return int32(place) + 1
	}
	return r.ranks[place]
}

// unlistedRank returns the rank that everyone outside the list shares, which is one past the last.
func (r *ranking) unlistedRank() int32 {
	if len(r.doctors) == 0 {
		return 1
	}
	return r.rankAt(len(r.doctors)-1) + 1
}
