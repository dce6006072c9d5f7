package explain

import (
	"context"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

const (
	// searchSteps is one hospital's work budget, for where its audit proved nothing.
	searchSteps = 2_000_000
	// maxRivals bounds the exchanges that are evaluated in full to look for a tie. A tie that is
	// missed leaves a reason that is still true.
	maxRivals = 32
)

// hearing is one hospital, bound to those it holds and to some doctors who would rather be there.
type hearing struct {
	*Explainer
	hospital int32
	lottery  *market.Lottery
	work     *oracle.Work
	holds    []int32
	keen     []int32

	preference oracle.Preference // nil for a callback
	pool       []int32
	index      []int32    // in the pool, of each keen doctor; -1 if unacceptable
	held       oracle.Set // in the pool

	spec   *oracle.Spec
	tally  *oracle.Tally
	rivals map[int32][]int32 // the least lucky held doctor of each kind, by rank, least lucky first; all at 0 if nobody has a rank
	cutoff int32
}

func (e *Explainer) hear(ctx context.Context, binder *market.Binder, h int32, keen []int32) *hearing {
	reach := e.reaches[h]
	c := &hearing{
		Explainer: e, hospital: h, lottery: e.Market.Lottery(e.Options), work: oracle.NewWork(ctx, searchSteps),
		holds: reach.Doctors[:reach.Held], keen: keen, index: slices.Repeat([]int32{-1}, len(keen)), rivals: map[int32][]int32{},
	}
	candidates := slices.Concat(c.holds, keen)
	c.lottery.SortDoctors(h, candidates[:len(c.holds)])
	bound := binder.Bind(h, candidates, c.lottery.Listed())
	c.preference = bound.Preference
	c.pool = bound.Doctors(candidates)
	for i, candidate := range bound.Pool {
		if int(candidate) < len(c.holds) {
			c.held = append(c.held, int32(i))
		} else {
			c.index[int(candidate)-len(c.holds)] = int32(i)
		}
	}
	c.spec, _ = c.preference.(*oracle.Spec)
	if c.spec != nil && c.proved() {
		c.tally = c.spec.NewTally()
		for _, x := range c.held {
			c.tally.Push(x)
		}
		c.cutoff = c.lastRank(c.held)
	}
	kinds := map[string]bool{}
	for _, x := range slices.Backward(c.held) {
		if kind := c.kindOf(x); !kinds[kind] {
			kinds[kind] = true
			c.rivals[c.rank(x)] = append(c.rivals[c.rank(x)], x)
		}
	}
	return c
}

// kindOf is the same for doctors whom a ranked hospital cannot tell apart.
func (c *hearing) kindOf(x int32) string {
	if !c.ranked() {
		return oracle.Set{x}.Key()
	}
	kind := append(oracle.Set{c.rank(x), 0}, c.spec.GroupsOf(x)...)
	if c.spec.Class != nil {
		kind[1] = c.spec.Class[x]
	}
	return kind.Key()
}

func (c *hearing) proved() bool { return c.Verdicts[c.hospital] == pb.Verdict_VERDICT_STABLE }
func (c *hearing) ranked() bool { return c.spec != nil && c.spec.Ranked }

func (c *hearing) rank(x int32) int32 {
	if !c.ranked() {
		return 0
	}
	return c.spec.Ranks[x]
}

// lastRank returns the worst rank of the held doctors in a set.
func (c *hearing) lastRank(set oracle.Set) int32 {
	last := int32(0)
	found := false
	for _, x := range c.held {
		if set.Has(x) && (!found || c.rank(x) > last) {
			last = c.rank(x)
			found = true
		}
	}
	return last
}

// rejection explains the i-th keen doctor, and returns the set within which the hospital does best without them.
func (c *hearing) rejection(i int) (*pb.Rejection, func() []int32) {
	m := c.Market
	d := c.keen[i]
	x := c.index[i]
	r := &pb.Rejection{Hospital: m.Hospitals[c.hospital].ID, Rank: m.Rank(d, m.Entry(d, c.hospital)), SetSize: int32(len(c.holds)) + 1}
	set := func() []int32 { return append(slices.Clone(c.holds), d) }
	only := func(reason pb.Rejection_Reason, members []int32) {
		r.Reason = reason
		r.SetSize = int32(len(members))
		set = func() []int32 { return members }
	}
	switch asked := c.asked[pair{d, c.hospital}]; {
	case asked != nil:
		only(pb.Rejection_REASON_BETTER_WITHOUT, asked)
	case c.preference == nil:
		only(pb.Rejection_REASON_UNKNOWN, nil)
	case x < 0:
		only(pb.Rejection_REASON_NOT_RANKED, []int32{d})
	case !c.proved():
		r.Reason = c.search(x)
		if r.GetReason() != pb.Rejection_REASON_BETTER_WITHOUT {
			only(r.GetReason(), nil)
		}
	default:
		c.diagnose(r, d, x)
	}
	r.Text = sentence(r, c.lottery.Listed())
	return r, set
}

// search finds out whether a hospital that was not proved content would do better with x.
func (c *hearing) search(x int32) pb.Rejection_Reason {
	with := c.preference.Best(c.held.With(x), nil, c.work)
	without := c.preference.Best(c.held, nil, c.work)
	switch better := c.preference.Compare(with.Set, without.Set) > 0; {
	case better && without.Exact:
		return pb.Rejection_REASON_BLOCKED
	case !better && with.Exact:
		return pb.Rejection_REASON_BETTER_WITHOUT
	default:
		return pb.Rejection_REASON_UNKNOWN
	}
}

// diagnose names the rule that kept out an acceptable doctor, where the held set is proved best.
func (c *hearing) diagnose(r *pb.Rejection, d, x int32) {
	if c.ranked() {
		r.HospitalRank = new(c.rank(x))
	}
	if rival := c.tiedRival(x); rival >= 0 {
		r.Reason = pb.Rejection_REASON_LOST_TIE
		own := c.lottery.DoctorNumber(d, c.hospital)
		cutoff := c.lottery.DoctorNumber(c.pool[rival], c.hospital)
		if !c.lottery.Listed() && own > cutoff {
			r.LotteryNumber = fmt.Sprintf("%016x", own)
			r.LotteryCutoff = fmt.Sprintf("%016x", cutoff)
		}
		return
	}
	r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
	if c.spec == nil {
		return
	}
	full := c.tally.Room() == 0
	group := c.tally.FullGroup(x)
	switch {
	case full && (len(c.held) == 0 || c.ranked() && c.rank(x) > c.cutoff):
		c.limited(r, pb.Rejection_REASON_SEATS_FILLED, c.spec.Capacity, c.cutoff)
	case group != nil && group.Tag != "":
		r.Tag = group.Tag
		c.limited(r, pb.Rejection_REASON_QUOTA_FULL, group.Max, c.lastRank(group.Members))
	case group != nil || c.tally.ClosesCycle(x):
		r.Reason = pb.Rejection_REASON_CONFLICT
	case c.tally.OverBudget(x):
		r.Reason = pb.Rejection_REASON_BUDGET_SPENT
	case full && c.ranked() && len(c.spec.Slots) > 0:
		r.Reason = pb.Rejection_REASON_RESERVED_SEATS
		r.Seats = new(int32(c.spec.Score(c.held).Value))
	case full && !c.ranked():
		c.limited(r, pb.Rejection_REASON_SEATS_FILLED, c.spec.Capacity, 0)
	}
}

func (c *hearing) limited(r *pb.Rejection, reason pb.Rejection_Reason, seats int, cutoff int32) {
	r.Reason = reason
	r.Seats = new(int32(seats))
	if c.ranked() && seats > 0 {
		r.Cutoff = &cutoff
	}
}

// tiedRival returns the least lucky held doctor whom the hospital would as soon exchange for x, or -1.
func (c *hearing) tiedRival(x int32) int32 {
	tried := 0
	for _, rival := range c.rivals[c.rank(x)] {
		switch {
		case c.ranked() && len(c.spec.Groups)+len(c.spec.Slots) == 0:
			return rival
		case c.spec != nil && len(c.spec.Slots) == 0 && c.tally.SwapGain(x, rival) != 0:
			continue
		case c.preference.Compare(c.held.Without(rival).With(x), c.held) == 0:
			return rival
		}
		tried++
		if tried == maxRivals || c.spec != nil && !c.spec.Ranked && len(c.spec.Slots) > maxRivals {
			break
		}
	}
	return -1
}
