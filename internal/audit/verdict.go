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
func (a *auditor) stability() *pb.Stability {
	m := a.market
	s := &pb.Stability{Verdict: pb.Verdict_VERDICT_STABLE}
	for d := range int32(len(m.Doctors)) {
		if h := a.matching.Of(d); h != market.Unplaced && m.Entry(d, h) < 0 {
			s.Verdict = pb.Verdict_VERDICT_UNSTABLE
			s.Unwilling = append(s.Unwilling, m.Doctors[d])
		}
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

// Block returns the finding on a hospital as a message, or nil if it is not blocked.
func (f Finding) Block(m *market.Market, h int32) *pb.Block {
	if f.Verdict != pb.Verdict_VERDICT_UNSTABLE {
		return nil
	}
	return &pb.Block{Hospital: m.Hospitals[h].ID, Doctors: m.Names(f.Better)}
}
