package solver

import (
	"context"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
)

// Reach is the doctors whom one hospital could have in a matching.
type Reach struct {
	Doctors []int32 // those it holds, then those who strictly prefer it to what they have
	Held    int
}

// Reaches returns every hospital's reach, from the rankings as given. It uses nothing that the engine built.
func Reaches(m *market.Market, placed []int32) []Reach {
	reaches := make([]Reach, len(m.Hospitals))
	sizes := make([]int32, len(m.Hospitals))
	total := 0
	for d, h := range placed {
		preferred := m.Preferred(int32(d), h)
		for _, better := range preferred {
			sizes[better]++
		}
		total += len(preferred)
		if h != engine.Unplaced {
			reaches[h].Held++
			total++
		}
	}
	slab := make([]int32, total)
	held := make([]int32, len(reaches))
	keen := make([]int32, len(reaches)) // the next free place of each in slab
	start := int32(0)
	for h := range reaches {
		held[h] = start
		keen[h] = start + int32(reaches[h].Held)
		start = keen[h] + sizes[h]
		reaches[h].Doctors = slab[held[h]:start:start]
	}
	for d, h := range placed {
		for _, better := range m.Preferred(int32(d), h) {
			slab[keen[better]] = int32(d)
			keen[better]++
		}
		if h != engine.Unplaced {
			slab[held[h]] = int32(d)
			held[h]++
		}
	}
	return reaches
}

// finding is the audit of one hospital.
type finding struct {
	verdict pb.Verdict
	better  []int32 // if unstable
	cutoff  int32   // of a ranked hospital that holds anyone
}

// auditAll audits every hospital whose preference is known. A callback's verdict is left unknown.
func auditAll(ctx context.Context, m *market.Market, reaches []Reach, o *pb.Options) ([]finding, error) {
	findings := make([]finding, len(reaches))
	auditEach := func(hospitals []int32, steps int64) error {
		return parallel.For(len(hospitals), func() func(int) error {
			binder := m.NewBinder()
			return func(i int) (err error) {
				h := hospitals[i]
				findings[h], err = auditOne(binder, h, reaches[h], oracle.NewWork(ctx, steps))
				if err != nil {
					return &HospitalError{Hospital: m.Hospitals[h].ID, Err: err}
				}
				return ctx.Err()
			}
		})
	}
	// A first pass with no budget settles most hospitals, and shows how many must share it.
	hospitals := oracle.Everyone(len(reaches))
	if err := auditEach(hospitals, 0); err != nil {
		return nil, err
	}
	needy := slices.DeleteFunc(hospitals, func(h int32) bool {
		return findings[h].verdict != pb.Verdict_VERDICT_UNKNOWN || m.Hospitals[h].Kind == market.Callback
	})
	return findings, auditEach(needy, share(o, len(needy)))
}

func auditOne(binder *market.Binder, h int32, reach Reach, work *oracle.Work) (finding, error) {
	bound := binder.Bind(h, reach.Doctors, true)
	if bound.Preference == nil {
		if len(reach.Doctors) == 0 {
			return finding{verdict: pb.Verdict_VERDICT_STABLE}, nil
		}
		return finding{verdict: pb.Verdict_VERDICT_UNKNOWN}, nil
	}
	held := make(oracle.Set, 0, reach.Held)
	for i, c := range bound.Pool {
		if int(c) < reach.Held {
			held = append(held, int32(i))
		}
	}
	result, err := audit.Hospital(bound.Preference, held, work)
	if len(held) < reach.Held && result.Outcome != audit.Blocked {
		result = audit.Finding{Outcome: audit.Blocked, Better: held} // it holds someone unacceptable
	}
	f := finding{verdict: verdicts[result.Outcome]}
	for _, i := range result.Better {
		f.better = append(f.better, reach.Doctors[bound.Pool[i]])
	}
	if spec, isSpec := bound.Preference.(*oracle.Spec); isSpec && spec.Ranked && len(held) > 0 {
		f.cutoff = spec.Ranks[held[len(held)-1]] // the pool is in the order listed
	}
	return f, err
}

var verdicts = [...]pb.Verdict{
	audit.Unknown: pb.Verdict_VERDICT_UNKNOWN, audit.Best: pb.Verdict_VERDICT_STABLE, audit.Blocked: pb.Verdict_VERDICT_UNSTABLE,
}

// stability sums up the findings. The weakest verdict stands, and the enum runs from strongest to weakest.
func stability(m *market.Market, placed []int32, findings []finding) *pb.Stability {
	s := &pb.Stability{Verdict: pb.Verdict_VERDICT_STABLE}
	for d, h := range placed {
		if h != engine.Unplaced && m.Entry(int32(d), h) < 0 {
			s.Verdict = pb.Verdict_VERDICT_UNSTABLE
			s.Unwilling = append(s.Unwilling, m.Doctors[d])
		}
	}
	for h, f := range findings {
		s.Verdict = max(s.GetVerdict(), f.verdict)
		if f.verdict == pb.Verdict_VERDICT_UNSTABLE {
			s.Blocks = append(s.Blocks, &pb.Block{Hospital: m.Hospitals[h].ID, Doctors: m.Names(f.better)})
		} else if f.verdict != pb.Verdict_VERDICT_STABLE {
			s.Unproved = append(s.Unproved, m.Hospitals[h].ID)
		}
	}
	return s
}

// Placements validates assignments and returns each doctor's hospital.
func Placements(m *market.Market, assignments []*pb.Assignment) ([]int32, error) {
	placed := slices.Repeat([]int32{engine.Unplaced}, len(m.Doctors))
	given := make([]bool, len(m.Doctors))
	problems := &invalid.Error{}
	for i, a := range assignments {
		d := m.LookUpDoctor(a.GetDoctor())
		h := m.LookUpHospital(a.GetHospital())
		field := func(name string) string { return fmt.Sprintf("assignments[%d].%s", i, name) }
		if h < 0 && a.GetHospital() != "" {
			m.FindHospital(a.GetHospital(), field("hospital"), problems)
		}
		switch {
		case d < 0:
			m.FindDoctor(a.GetDoctor(), field("doctor"), problems)
		case given[d]:
			problems.Add(field("doctor"), field("doctor")+": doctor "+invalid.Quote(a.GetDoctor())+" is assigned a second time")
		default:
			placed[d] = h
			given[d] = true
		}
	}
	return placed, problems.OrNil()
}

// CheckStability audits a matching made anywhere.
func CheckStability(ctx context.Context, m *market.Market, assignments []*pb.Assignment, o *pb.Options) (*pb.Stability, error) {
	placed, err := Placements(m, assignments)
	if err != nil {
		return nil, err
	}
	findings, err := auditAll(ctx, m, Reaches(m, placed), o)
	if err != nil {
		return nil, err
	}
	return stability(m, placed, findings), nil
}
