package market

import (
	"cmp"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/procedure"
)

func init() { registerKind("ranked", func() oracleKind { return &ranked{} }) }

// ranked is a ranking of individuals, with seats, quotas and reserves.
type ranked struct {
	minimum, capacity int
	ranking           ranking
	// inherited is its shared cap, if it has no ranking of its own and takes the cap's.
	inherited      *SharedCap
	strict         bool
	conflicts      conflicts
	acceptUnlisted bool
	tagRules       tagRules
	priorities     priorities
	cutoffTies     procedure.CutoffTies
	categories     []Category
}

func (*ranked) count(source *pb.Oracle) oracleSize {
	message := source.GetRanked()
	rules := len(message.GetQuotas()) + len(message.GetReserves()) + countConflicts(message.GetConflicts())
	size := countCategories(message.GetCategories())
	size.entries += len(message.GetRanking()) + len(message.GetPriorities()) + rules
	return size
}

func (r *ranked) validate(c *checker, source *pb.Oracle) Traits {
	const field = "oracle.ranked"
	message := cmp.Or(source.GetRanked(), &pb.Ranked{})
	c.checkKnownFields(field, message)
	if len(message.GetCategories()) == 0 {
		r.capacity = c.requiredCount(field+".capacity", message.Capacity)
		r.minimum = c.minimum(field+".minimum", message.GetMinimum(), r.capacity)
	}
	r.ranking = c.ranking(field+".", c.idsOf(c.deferred, message.GetRanking(), &c.idScratch), message.GetRanks())
	r.ranking.scores = c.scores(field+".scores", message.GetScores(), &r.ranking)
	if shared := c.hospital.SharedCap; len(r.ranking.doctors) == 0 && shared != nil && shared.ListsAnyone() {
		r.inherited = shared
	}
	r.acceptUnlisted = message.GetAcceptUnlisted()
	r.strict = !r.acceptUnlisted && !r.hasTie(c)

	r.tagRules.addQuotas(c, field+".quotas", message.GetQuotas())
	for i, reserve := range message.GetReserves() {
		c.within(field+".reserves", i, func() {
			c.checkKnownFields("", reserve)
			seats := c.requiredCount(".seats", reserve.Seats)
			r.tagRules.add(c, reserve.GetTag(), tagRule{max: oracle.Unlimited, seats: seats})
		})
	}
	r.tagRules.merge()
	r.conflicts = validateConflicts(c, field+".conflicts", message.GetConflicts())
	r.priorities = c.priorities(field+".priorities", message.GetPriorities(), r.scale().ranking)
	r.validateProcedure(c, field, message)

	var contracts []string
	otherTags := slices.Clip([]tagRef(r.priorities))
	for _, category := range r.categories {
		contracts = append(contracts, category.contracts...)
		otherTags = append(append(otherTags, category.tags...), category.priorities...)
	}
	return Traits{
		Categories:      r.categories,
		KeepsTies:       r.cutoffTies != procedure.BreakTies,
		otherTags:       otherTags,
		contracts:       offering(contracts),
		Capacity:        r.capacity,
		Minimum:         r.minimum,
		Floor:           c.floor(field+".floor", message.GetFloor(), r.capacity),
		IsSpec:          true,
		Strict:          r.strict,
		AcceptsUnlisted: r.acceptUnlisted,
		tagRules:        r.tagRules,
	}
}

// hasTie reports whether two doctors share a rank: listed ones, or secured ones who are not listed.
// It must follow the check of the ranking at once.
func (r *ranked) hasTie(c *checker) bool {
	tied := oracle.HasTie(r.ranking.ranks)
	isListed := c.wasJustListed
	if r.inherited != nil {
		tied = r.inherited.hasTie
		isListed = r.inherited.Lists
	}
	unlisted := 0
	for _, d := range c.hospital.secured {
		if !isListed(d) {
			unlisted++
		}
	}
	return tied || unlisted > 1
}

func (r *ranked) digest(w *digestWriter) {
	w.count(r.capacity)
	w.list(r.ranking.doctors)
	w.ranks(r.ranking.ranks)
	w.flag(r.acceptUnlisted)
	r.tagRules.digest(w)
	if len(r.conflicts) > 0 {
		w.later("conflicts", r.conflicts.digest)
	}
	if len(r.priorities) > 0 {
		w.later("priorities", func(w *digestWriter) { w.texts(namesOf(r.priorities)) })
	}
	if r.cutoffTies != procedure.BreakTies {
		w.later("cutoff ties", func(w *digestWriter) { w.count(int(r.cutoffTies)) })
	}
	for i := range r.categories {
		w.later("category", r.categories[i].digest)
	}
}

// admitInOrder admits the acceptable candidates with their levels on a scale, which is the hospital's or a category's.
func (r *ranked) admitInOrder(b *Binder, scale Scale) {
	if r.inherited != nil {
		r.inherited.admitListed(b)
	} else {
		b.admitRanked(scale.ranking)
	}
	unlistedRank := scale.ranking.unlistedRank()
	if r.acceptUnlisted {
		b.admitTheRest(unlistedRank)
	}
	for d := range b.guaranteed {
		b.admit(d, unlistedRank)
	}
	if len(scale.priorities) > 0 {
		b.prioritise(scale)
	}

	switch {
	case (b.listed || r.strict) && len(scale.priorities) > 0:
		b.sortByRank()
	case b.listed || r.strict:
		// The order written stands.
	case r.tagRules.hasQuota() || len(r.conflicts) > 0:
		b.sortByLuck() // these may cross, and then luck must be comparable across ranks
	default:
		b.sortByRankAndLuck()
	}
	b.putInOrderOfPrecedence()
}

func (r *ranked) bind(b *Binder) oracle.Preference {
	if b.hospital.IsProcedure() {
		return r.bindProcedure(b)
	}
	r.admitInOrder(b, r.scale())
	b.closePool()

	spec := b.reused
	if spec == nil {
		spec = &oracle.Spec{}
	}
	*spec = oracle.Spec{Ranked: true, Ranks: b.ranksIn(spec.Ranks), Precedence: b.precedences(), Minimum: r.minimum, Capacity: r.capacity}
	r.conflicts.bind(b, spec)
	r.tagRules.bind(b, spec)
	return spec.Prepare()
}

func (r *ranked) withLimits(minimum, capacity int) oracleKind {
	changed := *r
	changed.minimum = minimum
	changed.capacity = capacity
	return &changed
}

func (r *ranked) named(yield func(d, rank int32) bool) {
	lists := []*ranking{r.scale().ranking}
	for i := range r.categories {
		lists = append(lists, &r.categories[i].ranking)
	}
	for _, list := range lists {
		for place, d := range list.doctors {
			if !yield(d, list.rankAt(place)) {
				return
			}
		}
	}
}

func (r *ranked) scale() Scale {
	if r.inherited != nil {
		return Scale{ranking: &r.inherited.ranking, priorities: r.priorities}
	}
	return Scale{ranking: &r.ranking, priorities: r.priorities}
}

// ranking is a list of doctors, best first.
type ranking struct {
	doctors []int32
	ranks   []int32 // beside doctors; empty for 1, 2, 3 and so on
	scores  *scores // nil if it has none
}

// ranking checks the fields "ranking" and "ranks", whose paths start with the given prefix.
func (c *checker) ranking(prefix string, ids []string, ranks []int32) ranking {
	r := ranking{doctors: make([]int32, len(ids)), ranks: slices.Clone(ranks)}
	before := len(c.found)
	c.resolve("ranking", ids, c.doctorIndex, r.doctors)
	c.checkRanks("ranks", ranks, len(ids))
	c.prefixProblems(before, prefix)
	if len(ranks) != len(ids) {
		r.ranks = nil // which has been reported, if any were given
	}
	return r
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

// Ranks reports whether a hospital's oracle is a ranking.
func (h *Hospital) Ranks() bool {
	_, isRanked := h.oracle.(*ranked)
	return isRanked
}

// HasOnlySeats reports whether a hospital ranks, and states no quota, reserve or conflict, whether or not they could bind.
func (h *Hospital) HasOnlySeats() bool {
	r, isRanked := h.oracle.(*ranked)
	return isRanked && len(r.tagRules)+len(r.conflicts) == 0
}
