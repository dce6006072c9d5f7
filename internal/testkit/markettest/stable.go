package markettest

import (
	"maps"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file says which matchings are stable.

// RankOf returns the rank that a single gives a hospital, or more than any if they do not rank it.
func RankOf(d *pb.Doctor, hospital string) int32 {
	rank, listed := Rank(d.GetRanking(), d.GetRanks(), hospital)
	if listed || hospital != "" && hospital == d.GetSecured() {
		return rank
	}
	return math.MaxInt32
}

// Reach returns whom a hospital holds, and the singles who would strictly rather be there.
func (t *Truth) Reach(m Matching, hospital string) (held, suitors Set) {
	for i, d := range t.Instance.GetDoctors() {
		if m[d.GetId()] == hospital {
			held |= 1 << i
		} else if RankOf(d, hospital) < RankOf(d, m[d.GetId()]) {
			suitors |= 1 << i
		}
	}
	return held, suitors
}

// CapOf returns the shared cap that a hospital is under, or nil.
func (t *Truth) CapOf(hospital string) *pb.SharedCap {
	for _, shared := range t.Instance.GetSharedCaps() {
		if slices.Contains(shared.GetHospitals(), hospital) {
			return shared
		}
	}
	return nil
}

// FreeSeats returns those of a cap, which are negative if it is exceeded.
func FreeSeats(m Matching, shared *pb.SharedCap) int {
	free := int(shared.GetCapacity())
	for _, hospital := range m {
		if slices.Contains(shared.GetHospitals(), hospital) {
			free--
		}
	}
	return free
}

// Blocked returns the hospitals that could do better.
func (t *Truth) Blocked(m Matching) (hospitals []string) {
	for _, h := range t.Instance.GetHospitals() {
		if t.isBlocked(m, h.GetId()) {
			hospitals = append(hospitals, h.GetId())
		}
	}
	return hospitals
}

func (t *Truth) isBlocked(m Matching, hospital string) bool {
	held, suitors := t.Reach(m, hospital)
	shared := t.CapOf(hospital)
	if shared == nil {
		return !slices.Contains(t.Best(hospital, held|suitors), held)
	}
	if !slices.Contains(t.bestWithin(hospital, held|suitors, held.Size()+max(0, FreeSeats(m, shared))), held) {
		return true
	}
	for _, suitor := range t.Names(suitors) {
		if t.Compare(hospital, held|t.Set(suitor), held) > 0 && t.holdsWeakerClaim(m, shared, suitor, hospital) {
			return true
		}
	}
	return false
}

func (t *Truth) holdsWeakerClaim(m Matching, shared *pb.SharedCap, suitor, hospital string) bool {
	strength := func(doctor, at string) []int {
		rank, _ := Rank(shared.GetRanking(), shared.GetRanks(), doctor)
		return []int{(t.Holders(at) & t.Set(doctor)).Size(), (t.Secured(at) & t.Set(doctor)).Size(), -int(rank)}
	}
	for doctor, at := range m {
		order := slices.Compare(strength(suitor, hospital), strength(doctor, at))
		movesUp := doctor == suitor && order == 0 && (len(shared.GetRanking()) > 0 || shared.GetByTieBreak())
		if slices.Contains(shared.GetHospitals(), at) && (order > 0 || movesUp) {
			return true
		}
	}
	return false
}

// PairsAbove returns the pairs that a couple ranks above where it is.
func PairsAbove(m Matching, couple *pb.Couple) (pairs [][]string) {
	var present []string
	for _, member := range couple.GetDoctors() {
		present = append(present, m[member])
	}
	for _, pair := range couple.GetRanking() {
		if slices.Equal(pair.GetHospitals(), present) {
			break
		}
		pairs = append(pairs, pair.GetHospitals())
	}
	return pairs
}

// TurnedAway returns the members of a couple whom some best subset lacks, at the hospital that a pair has for them.
func (t *Truth) TurnedAway(m Matching, couple *pb.Couple, pair []string) (members []string) {
	for member, hospital := range pair {
		if hospital == "" {
			continue
		}
		doctor := t.Set(couple.GetDoctors()[member])
		among, _ := t.Reach(m, hospital)
		for other, to := range pair {
			if to == hospital {
				among |= t.Set(couple.GetDoctors()[other])
			}
		}
		if slices.ContainsFunc(t.Best(hospital, among), func(best Set) bool { return best&doctor == 0 }) {
			members = append(members, couple.GetDoctors()[member])
		}
	}
	return members
}

// CoupleBlocks returns each blocking couple's best pair that blocks.
func (t *Truth) CoupleBlocks(m Matching) (blocks []*pb.CoupleBlock) {
	for _, couple := range t.Instance.GetCouples() {
		for _, pair := range PairsAbove(m, couple) {
			if len(t.TurnedAway(m, couple, pair)) == 0 {
				blocks = append(blocks, &pb.CoupleBlock{Doctors: couple.GetDoctors(), Hospitals: pair})
				break
			}
		}
	}
	return blocks
}

// OverCaps returns the caps that are exceeded.
func (t *Truth) OverCaps(m Matching) (ids []string) {
	for _, shared := range t.Instance.GetSharedCaps() {
		if FreeSeats(m, shared) < 0 {
			ids = append(ids, shared.GetId())
		}
	}
	return ids
}

// IsFeasible reports whether a matching keeps every hospital's rules and every cap.
func (t *Truth) IsFeasible(m Matching) bool {
	for _, h := range t.Instance.GetHospitals() {
		if held, _ := t.Reach(m, h.GetId()); t.Worth(h.GetId(), held) == nil {
			return false
		}
	}
	return len(t.OverCaps(m)) == 0
}

// IsStable judges a matching that places everyone where they, or their couple, rank.
func (t *Truth) IsStable(m Matching) bool {
	return t.IsFeasible(m) && len(t.Blocked(m)) == 0 && len(t.CoupleBlocks(m)) == 0
}

// Moves returns, for each single and each couple, every place that they could have, and none. An unplaced doctor has "".
func (t *Truth) Moves() (all [][]Matching) {
	var inCouple Set
	for _, couple := range t.Instance.GetCouples() {
		moves := []Matching{{}}
		for _, pair := range couple.GetRanking() {
			move := Matching{}
			for member, id := range couple.GetDoctors() {
				move[id] = pair.GetHospitals()[member]
				moves[0][id] = ""
			}
			moves = append(moves, move)
		}
		all = append(all, moves)
		inCouple |= t.Set(couple.GetDoctors()...)
	}
	for i, d := range t.Instance.GetDoctors() {
		moves := []Matching{{d.GetId(): ""}}
		for _, h := range t.Instance.GetHospitals() {
			if RankOf(d, h.GetId()) < math.MaxInt32 {
				moves = append(moves, Matching{d.GetId(): h.GetId()})
			}
		}
		if inCouple>>i&1 == 0 {
			all = append(all, moves)
		}
	}
	return all
}

// After returns the matching after a move.
func (m Matching) After(move Matching) Matching {
	moved := Matching{}
	maps.Copy(moved, m)
	maps.Copy(moved, move)
	maps.DeleteFunc(moved, func(_, hospital string) bool { return hospital == "" })
	return moved
}

// StableMatchings tries every way to place the doctors at hospitals that they rank.
func (t *Truth) StableMatchings() (stable []Matching) {
	var place func(m Matching, rest [][]Matching)
	place = func(m Matching, rest [][]Matching) {
		if len(rest) > 0 {
			for _, move := range rest[0] {
				place(m.After(move), rest[1:])
			}
		} else if t.IsStable(m) {
			stable = append(stable, m)
		}
	}
	place(Matching{}, t.Moves())
	return stable
}

// Merit returns numbers that order matchings lexicographically for an objective. The greater is the better.
func Merit(instance *pb.Instance, m Matching, objective pb.Objective) []int {
	const worstRank = 16
	profile := make([]int, worstRank+1)
	sum := 0
	for _, d := range instance.GetDoctors() {
		if hospital, isPlaced := m[d.GetId()]; isPlaced {
			profile[RankOf(d, hospital)]++
			sum += int(RankOf(d, hospital))
		}
	}
	merit := []int{len(m)}
	switch objective {
	case pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES:
		return append(merit, profile...)
	case pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES:
		for _, count := range slices.Backward(profile) {
			merit = append(merit, -count)
		}
		return merit
	default:
		return append(merit, -sum)
	}
}
