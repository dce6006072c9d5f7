package audit

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// strongestFirst orders the verdicts by how much they say for a matching.
var strongestFirst = []pb.Verdict{
	pb.Verdict_VERDICT_STABLE,
	pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE,
	pb.Verdict_VERDICT_UNKNOWN,
	pb.Verdict_VERDICT_UNSTABLE,
}

// weaker returns the verdict on a whole whose parts have the given ones. A value that is not a verdict proves nothing.
func weaker(a, b pb.Verdict) pb.Verdict {
	place := func(v pb.Verdict) int {
		if !slices.Contains(strongestFirst, v) {
			v = pb.Verdict_VERDICT_UNKNOWN
		}
		return slices.Index(strongestFirst, v)
	}
	return strongestFirst[max(place(a), place(b))]
}

// stability sums up the findings.
func (a *auditor) stability(coupleBlocks []*pb.CoupleBlock) *pb.Stability {
	m := a.market
	s := &pb.Stability{Verdict: pb.Verdict_VERDICT_STABLE, CoupleBlocks: coupleBlocks}
	for d := range int32(len(m.Doctors)) {
		if a.isUnwilling(d) {
			s.Unwilling = append(s.Unwilling, m.Doctors[d])
		}
	}
	for i, use := range a.caps {
		if use.Held+use.Filled > m.SharedCaps[i].Capacity {
			s.OverCaps = append(s.OverCaps, m.SharedCaps[i].ID)
		}
		if use.Held < m.FirmFloorOfCap(&m.SharedCaps[i]) {
			s.CapsUnderFloor = append(s.CapsUnderFloor, m.SharedCaps[i].ID)
		}
	}
	if len(s.GetUnwilling())+len(s.GetOverCaps())+len(s.GetCapsUnderFloor())+len(coupleBlocks) > 0 {
		s.Verdict = pb.Verdict_VERDICT_UNSTABLE
	}

	for h, finding := range a.findings {
		switch finding.Verdict {
		case pb.Verdict_VERDICT_STABLE:
			continue
		case pb.Verdict_VERDICT_UNSTABLE:
			s.Blocks = append(s.Blocks, finding.Block(m, int32(h)))
		default:
			s.Unproved = append(s.Unproved, m.Hospitals[h].ID)
		}
		s.Verdict = weaker(s.GetVerdict(), finding.Verdict)
	}
	return s
}

// isUnwilling reports whether a doctor has a place that they, or their couple, did not rank, or more than they can take.
func (a *auditor) isUnwilling(d int32) bool {
	h := a.matching.Of(d)
	if h == market.Unplaced {
		return a.market.HasWithdrawn(d) && a.matching.FilledOf(d) != market.Unplaced
	}
	if couple := a.market.CoupleOf(d); couple != nil {
		return couple.PlaceOf(couple.PairIn(a.matching)) < 0 || !a.matching.IsAcceptable(d)
	}
	return !a.matching.IsAcceptable(d)
}

// Block returns the finding on a hospital as a message, or nil if it is not blocked.
func (f Finding) Block(m *market.Market, h int32) *pb.Block {
	if f.Verdict != pb.Verdict_VERDICT_UNSTABLE {
		return nil
	}
	block := &pb.Block{Hospital: m.Hospitals[h].ID, Doctors: m.Names(f.Better), BrokenRule: f.BrokenRule}
	if m.Hospitals[h].OffersContracts() && f.BetterEntries != nil {
		for _, entry := range slices.Sorted(slices.Values(f.BetterEntries)) { // which is the doctors' order too
			block.Contracts = append(block.Contracts, m.Contract(entry))
		}
	}
	if f.NeedsCapSeat {
		block.SharedCap = m.Hospitals[h].SharedCap.ID
	}
	return block
}

// IsFeasible reports whether the matching keeps every rule, though it may have blocks.
func (r *Report) IsFeasible() bool {
	breaksRule := func(block *pb.Block) bool { return block.GetBrokenRule() != "" }
	s := r.Stability
	return len(s.GetUnwilling())+len(s.GetOverCaps())+len(s.GetCapsUnderFloor()) == 0 && !slices.ContainsFunc(s.GetBlocks(), breaksRule)
}

// CountBlocks returns the number of hospitals and couples that block.
func (r *Report) CountBlocks() int {
	return len(r.Stability.GetBlocks()) + len(r.Stability.GetCoupleBlocks())
}
