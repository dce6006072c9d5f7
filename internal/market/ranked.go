package market

import (
	"cmp"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// oracleCompiler compiles one hospital.
type oracleCompiler struct {
	*checker
	hospital *Hospital
	tagIndex map[string]int32
}

func (c *compiler) compileHospital(check *checker, h int) {
	source := c.instance.GetHospitals()[h]
	check.enter(place{"hospitals", h, source.GetId()}, source)
	check.known("oracle", source.GetOracle())
	c.Hospitals[h] = Hospital{ID: source.GetId(), Capacity: oracle.Unlimited}
	o := oracleCompiler{check, &c.Hospitals[h], c.tagIndex}
	switch kind := source.GetOracle().GetKind().(type) {
	case *pb.Oracle_Ranked:
		o.ranked(cmp.Or(kind.Ranked, &pb.Ranked{}))
	case *pb.Oracle_Valuation:
		o.valuation(cmp.Or(kind.Valuation, &pb.Valuation{}))
	case *pb.Oracle_Table:
		o.table(kind.Table)
	case *pb.Oracle_Callback:
		o.callback(kind.Callback)
	default:
		check.fail("oracle", "is missing; give one of ranked, valuation, table and callback")
	}
}

func (c oracleCompiler) ranked(r *pb.Ranked) {
	h := c.hospital
	c.known("oracle.ranked", r)
	h.Kind = Ranked
	h.Capacity = c.count("oracle.ranked.capacity", r.Capacity)
	h.ranking = c.doctors("oracle.ranked.ranking", r.GetRanking())
	h.ranks = r.GetRanks()
	h.AcceptUnlisted = r.GetAcceptUnlisted()
	c.checkRanks("oracle.ranked.ranks", h.ranks, len(h.ranking))
	if len(r.GetQuotas())+len(r.GetReserves()) == 0 {
		return
	}
	h.rules = &rules{}
	c.quotas("oracle.ranked.quotas", r.GetQuotas())
	for i, reserve := range r.GetReserves() {
		c.within("oracle.ranked.reserves", i, func() {
			c.known("", reserve)
			c.addRule(reserve.GetTag(), tagRule{max: oracle.Unlimited, seats: c.count(".seats", reserve.Seats)})
		})
	}
	h.mergeTagRules()
}

// within runs check, whose fields are relative to an element of a list. The path is only built for a problem.
func (c oracleCompiler) within(list string, i int, check func()) {
	before := len(c.found)
	check()
	for j := before; j < len(c.found); j++ {
		c.found[j].field = element(list, i) + c.found[j].field
	}
}

func (c oracleCompiler) quotas(field string, quotas []*pb.Quota) {
	for i, quota := range quotas {
		c.within(field, i, func() {
			c.known("", quota)
			c.addRule(quota.GetTag(), tagRule{max: c.count(".max", quota.Max)})
		})
	}
}

func (c oracleCompiler) addRule(name string, rule tagRule) {
	if name == "" {
		c.fail(".tag", "is missing")
	}
	rule.name = name
	rule.tag = -1
	if tag, used := c.tagIndex[name]; used {
		rule.tag = tag
	}
	c.hospital.byTag = append(c.hospital.byTag, rule)
}

// mergeTagRules leaves one rule for each tag, so that a doctor is in no more groups than they have tags.
func (r *rules) mergeTagRules() {
	slices.SortStableFunc(r.byTag, func(a, b tagRule) int { return cmp.Compare(a.name, b.name) })
	merged := r.byTag[:0]
	for _, rule := range r.byTag {
		if len(merged) == 0 || merged[len(merged)-1].name != rule.name {
			merged = append(merged, rule)
			continue
		}
		into := &merged[len(merged)-1]
		into.max = min(into.max, rule.max)
		into.seats = min(into.seats+rule.seats, oracle.Unlimited)
		if len(rule.marginals) > len(into.marginals) {
			into.marginals, rule.marginals = rule.marginals, into.marginals
		}
		for i, marginal := range rule.marginals {
			into.marginals[i] += marginal
		}
	}
	r.byTag = merged
}

func (c oracleCompiler) table(t *pb.Table) {
	h := c.hospital
	c.known("oracle.table", t)
	h.Kind = Table
	h.rules = &rules{}
	first := map[string]int{}
	for i, source := range t.GetSets() {
		c.within("oracle.table.sets", i, func() {
			c.known("", source)
			row := oracle.Row{Set: oracle.SetOf(c.doctors(".doctors", source.GetDoctors())...), Rank: int64(i + 1)}
			if source.Rank != nil {
				row.Rank = int64(source.GetRank())
			}
			if (source.Rank == nil) != (t.GetSets()[0].Rank == nil) {
				c.fail(".rank", "must be given for all sets or for none")
			} else if i > 0 && row.Rank < h.rows[i-1].Rank {
				c.fail(".rank", fmt.Sprintf("decreases from %d to %d; sets are best first", h.rows[i-1].Rank, row.Rank))
			}
			if at, listed := first[row.Set.Key()]; !listed {
				first[row.Set.Key()] = i
			} else if !row.Set.Has(-1) {
				c.fail(".doctors", fmt.Sprintf("lists a set twice: it is also sets[%d]", at))
			}
			h.rows = append(h.rows, row)
		})
	}
}

var (
	queryKinds = map[pb.Callback_Answer]oracle.Kind{
		pb.Callback_ANSWER_VERIFY: oracle.Verify, pb.Callback_ANSWER_COMPARE: oracle.Compare,
		pb.Callback_ANSWER_VALUE: oracle.Value, pb.Callback_ANSWER_CHOOSE: oracle.Choose,
	}
	tieKinds = map[pb.Ties]oracle.Ties{
		pb.Ties_TIES_UNSPECIFIED: oracle.NoTies, pb.Ties_TIES_NONE: oracle.NoTies, pb.Ties_TIES_CONDITION_1: oracle.Condition1,
		pb.Ties_TIES_CONDITION_2: oracle.Condition2, pb.Ties_TIES_BOTH_CONDITIONS: oracle.BothConditions,
	}
)

func (c oracleCompiler) callback(source *pb.Callback) {
	c.known("oracle.callback", source)
	ties, known := tieKinds[source.GetTies()]
	if !known {
		c.fail("oracle.callback.ties", fmt.Sprintf("has unknown value %d", source.GetTies()))
	}
	p := oracle.Profile{Submodular: source.GetSubmodular(), Ties: ties, Untrusted: true}
	for i, answer := range source.GetAnswers() {
		kind, known := queryKinds[answer]
		p.Answers[kind] = true
		if !known {
			c.fail(element("oracle.callback.answers", i), fmt.Sprintf("is %v, which is no kind of query", answer))
		}
	}
	if len(source.GetAnswers()) == 0 {
		p.Answers[oracle.Verify] = true
		p.Answers[oracle.Compare] = true
	}
	if p.Answers == [oracle.Kinds]bool{oracle.Verify: true} {
		c.fail("oracle.callback.answers", "has verify alone, which cannot tell two sets apart; add compare, value or choose")
	}
	c.hospital.Kind = Callback
	c.hospital.rules = &rules{profile: p, ties: source.GetTies()}
}
