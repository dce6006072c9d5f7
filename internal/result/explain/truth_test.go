package explain_test

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// claim is one rejection, with what brute force needs to judge it.
type claim struct {
	*pb.Rejection
	truth    *mt.Truth
	matching mt.Matching
	doctor   mt.Set
	held     mt.Set
}

func newClaim(truth *mt.Truth, matching mt.Matching, doctor string, r *pb.Rejection) claim {
	held, _ := truth.Reach(matching, r.GetHospital())
	return claim{Rejection: r, truth: truth, matching: matching, doctor: truth.Set(doctor), held: held}
}

func (c claim) ranked() *pb.Ranked       { return c.truth.Oracle(c.GetHospital()).GetRanked() }
func (c claim) valuation() *pb.Valuation { return c.truth.Oracle(c.GetHospital()).GetValuation() }
func (c claim) secured() mt.Set          { return c.truth.Secured(c.GetHospital()) }
func (c claim) isFeasible(s mt.Set) bool { return c.truth.Worth(c.GetHospital(), s) != nil }

func (c claim) doesBestWithout(among mt.Set) bool {
	return slices.ContainsFunc(c.truth.Best(c.GetHospital(), among), func(best mt.Set) bool { return best&c.doctor == 0 })
}

func (c claim) lastRankIn(ranking []string, ranks []int32, s mt.Set) (last int32) {
	for _, name := range c.truth.Names(s) {
		rank, _ := mt.Rank(ranking, ranks, name)
		last = max(last, rank)
	}
	return last
}

// lastRank returns the worst rank that the hospital gives anyone in a set.
func (c claim) lastRank(s mt.Set) int32 {
	if len(c.ranked().GetRanking()) == 0 {
		shared := c.truth.CapOf(c.GetHospital())
		return c.lastRankIn(shared.GetRanking(), shared.GetRanks(), s)
	}
	return c.lastRankIn(c.ranked().GetRanking(), c.ranked().GetRanks(), s)
}

func (c claim) isTrue() bool {
	switch c.GetReason() {
	case pb.Rejection_REASON_BLOCKED:
		return slices.Contains(c.truth.Blocked(c.matching), c.GetHospital()) &&
			(c.truth.CapOf(c.GetHospital()) != nil || !c.doesBestWithout(c.held|c.doctor))
	case pb.Rejection_REASON_OVER_SEATS:
		return c.held.Size() > int(c.GetSeats()) && c.GetSeats() == c.ranked().GetCapacity()+c.valuation().GetCapacity()
	case pb.Rejection_REASON_CAP_FULL:
		return c.capIsFull()
	}

	set := c.truth.Set(c.GetMembers()...)
	setIsRight := set&c.doctor != 0 && set.Size() == int(c.GetSetSize())
	if shared := c.truth.CapOf(c.GetHospital()); shared == nil || mt.FreeSeats(c.matching, shared) > 0 {
		setIsRight = setIsRight && c.doesBestWithout(set)
	}
	return setIsRight && (c.HospitalRank == nil || c.GetHospitalRank() == c.lastRank(c.doctor)) && c.ruleApplies()
}

func (c claim) ruleApplies() bool {
	switch c.GetReason() {
	case pb.Rejection_REASON_NOT_RANKED:
		return !c.isFeasible(c.doctor)
	case pb.Rejection_REASON_SEATS_FILLED, pb.Rejection_REASON_SECURED_PLACES:
		return c.held.Size() == int(c.GetSeats()) && c.GetSeats() == c.ranked().GetCapacity()+c.valuation().GetCapacity() &&
			int(c.GetSecuredSeats()) == (c.held&c.secured()).Size() &&
			(c.Cutoff == nil || c.GetCutoff() == c.lastRank(c.held&^c.secured()) && c.GetCutoff() < c.GetHospitalRank())
	case pb.Rejection_REASON_QUOTA_FULL:
		tagged := c.truth.Tagged(c.GetTag())
		return tagged&c.doctor != 0 && (c.held&tagged).Size() == int(c.GetSeats()) && !c.isFeasible(c.held|c.doctor) &&
			(c.Cutoff == nil || c.GetCutoff() == c.lastRank(c.held&tagged&^c.secured()))
	case pb.Rejection_REASON_BUDGET_SPENT:
		cost := 0.0
		for _, name := range c.truth.Names(c.held | c.doctor) {
			cost += c.valuation().GetBudget().GetCosts()[name]
		}
		return cost > c.valuation().GetBudget().GetLimit()
	case pb.Rejection_REASON_CONFLICT:
		rules := len(c.ranked().GetConflicts()) + len(c.valuation().GetConflicts()) + len(c.valuation().GetForest())
		return !c.isFeasible(c.held|c.doctor) && rules > 0
	case pb.Rejection_REASON_RESERVED_SEATS:
		reservedFilled := c.truth.Worth(c.GetHospital(), c.held)[2]
		return c.lastRank(c.doctor) <= c.lastRank(c.held) && int64(c.GetSeats())*1e6 == reservedFilled
	case pb.Rejection_REASON_LOST_TIE:
		wouldDoAsWell := func(member string) bool {
			return c.truth.Compare(c.GetHospital(), c.held&^c.truth.Set(member)|c.doctor, c.held) == 0
		}
		return c.GetLotteryNumber() >= c.GetLotteryCutoff() && slices.ContainsFunc(c.truth.Names(c.held), wouldDoAsWell)
	case pb.Rejection_REASON_CLOSED:
		return c.held == 0 && c.GetSeats() == c.ranked().GetMinimum()+c.valuation().GetMinimum() &&
			!slices.Contains(c.truth.Blocked(c.matching), c.GetHospital())
	default:
		return c.GetReason() == pb.Rejection_REASON_BETTER_WITHOUT
	}
}

func (c claim) capIsFull() bool {
	shared := c.truth.CapOf(c.GetHospital())
	needed := 1
	if c.held == 0 {
		needed = max(1, int(c.ranked().GetMinimum()+c.valuation().GetMinimum()))
	}
	if shared.GetId() != c.GetSharedCap() || shared.GetCapacity() != c.GetSeats() || mt.FreeSeats(c.matching, shared) >= needed {
		return false
	}

	var secured, others mt.Set
	for _, hospital := range shared.GetHospitals() {
		held, _ := c.truth.Reach(c.matching, hospital)
		secured |= held & c.truth.Secured(hospital)
		others |= held &^ c.truth.Secured(hospital)
	}
	lastRank := func(s mt.Set) int32 { return c.lastRankIn(shared.GetRanking(), shared.GetRanks(), s) }
	return int(c.GetSecuredSeats()) == secured.Size() &&
		(c.Cutoff == nil || c.GetCutoff() == lastRank(others) && c.GetHospitalRank() == lastRank(c.doctor) &&
			c.GetCutoff() <= c.GetHospitalRank())
}

// isTrueOfTheDraw counts the tie by hand, where a hospital has just seats and a ranking, and otherwise only has the doctor come too late.
func isTrueOfTheDraw(truth *mt.Truth, matching mt.Matching, doctor string, r *pb.Rejection) bool {
	c := newClaim(truth, matching, doctor, r)
	rules := len(c.ranked().GetQuotas()) + len(c.ranked().GetReserves()) + len(c.ranked().GetConflicts()) + len(truth.Instance.GetCouples())
	if c.ranked() == nil || rules > 0 || c.secured() != 0 || r.GetLotteryNumber() != fmt.Sprintf("%016x", truth.LotteryNumber(doctor)) {
		return r.GetDrawPosition() > r.GetDrawTaken() && r.GetDrawTaken() > 0
	}

	held, suitors := truth.Reach(matching, r.GetHospital())
	var luckier, taken int32
	for _, other := range truth.Names(held | suitors) {
		isTied := c.isFeasible(truth.Set(other)) || c.ranked().GetMinimum() > 1 && truth.Standing(r.GetHospital(), nil, other) != nil
		if isTied && c.lastRank(truth.Set(other)) == c.lastRank(c.doctor) && truth.LotteryNumber(other) < truth.LotteryNumber(doctor) {
			luckier++
			taken += int32((held & truth.Set(other)).Size())
		}
	}
	return r.GetDrawPosition() == luckier+1 && r.GetDrawTaken() == taken
}
