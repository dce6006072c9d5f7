package simulate

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/solver"
)

// tally is what the draws of one scenario have given so far.
type tally struct {
	Scenario
	seed   string
	groups *groups
	means  []means // by group
	// only is the one draw that there can be, if no lottery has a say.
	only *solver.Draw

	// mu guards the counts, which are whole numbers and so come to the same in any order.
	mu                      sync.Mutex
	draws, stable, unstable int32
	// got and missed go by entry, and unplaced by doctor.
	got, missed, unplaced []int32
	// elsewhere counts, by doctor and hospital, the places that are no entry: those that were filled, or won on appeal.
	elsewhere map[int32]map[int32]int32
	// cutoffs counts, by hospital and category, the draws in which it was full with each level as its cutoff.
	cutoffs [][]map[int32]int32
}

func newTally(scenario Scenario, seed string) *tally {
	m := scenario.Market
	t := &tally{
		Scenario: scenario, seed: seed, groups: groupsOf(m), elsewhere: map[int32]map[int32]int32{},
		got: make([]int32, len(m.Choices)), missed: make([]int32, len(m.Choices)), unplaced: make([]int32, len(m.Doctors)),
		cutoffs: make([][]map[int32]int32, len(m.Hospitals)),
	}
	t.means = make([]means, len(t.groups.tags))
	for h := range m.Hospitals {
		for range max(1, len(m.Hospitals[h].Categories)) {
			t.cutoffs[h] = append(t.cutoffs[h], map[int32]int32{})
		}
	}
	return t
}

// draw makes the draws that follow those done, and returns each one's figures by group.
func (t *tally) draw(ctx context.Context, done, count int) ([][]figures, error) {
	drawn := make([][]figures, count)
	err := parallel.Each(count, func(i int) error {
		draw, err := t.drawNumber(ctx, done+i+1)
		if err != nil {
			return err
		}
		drawn[i] = t.count(draw)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}

	for _, byGroup := range drawn { // in order, since sums of fractions depend on it
		for g, f := range byGroup {
			t.means[g].add(f)
		}
	}
	return drawn, nil
}

func (t *tally) drawNumber(ctx context.Context, number int) (solver.Draw, error) {
	if t.only != nil {
		return *t.only, nil
	}
	options := proto.CloneOf(t.Options)
	options.Seed = fmt.Sprint(t.seed, "/", number)
	draw, err := solver.DrawOnce(ctx, t.Market, options)
	if number == 1 && err == nil && !draw.SeedMatters { // The first draw is made alone.
		t.only = &draw
	}
	return draw, err
}

func (t *tally) count(draw solver.Draw) []figures {
	m := t.Market
	matching := draw.Matching
	bestRanks := make([]int32, len(m.Doctors))

	t.mu.Lock()
	t.countAudit(draw)
	for place := range matching.All() {
		t.got[place.Entry]++
		if bestRanks[place.Doctor] == unplaced {
			bestRanks[place.Doctor] = t.rankOf(matching, place)
		}
	}
	var entries []int32
	for d := range int32(len(m.Doctors)) {
		entries = matching.AppendWanted(entries[:0], d)
		for _, entry := range entries {
			t.missed[entry]++
		}
		if (bestRanks[d] == unplaced || m.Round != nil) && t.countElsewhere(matching, d) && bestRanks[d] == unplaced {
			bestRanks[d] = unranked
		}
		if bestRanks[d] == unplaced {
			t.unplaced[d]++
		}
	}
	t.mu.Unlock()
	return t.groups.figuresOf(bestRanks)
}

func (t *tally) rankOf(matching *market.Matching, place market.Place) int32 {
	m := t.Market
	if couple := m.CoupleOf(place.Doctor); couple != nil {
		rank, _ := couple.RankIn(matching)
		return cmp.Or(rank, unranked)
	}
	if m.IsPreassigned(place.Doctor, place.Hospital) || m.IsFilled(place.Doctor, place.Hospital) {
		return unranked
	}
	return m.GivenRank(place.Doctor, place.Entry)
}

// countElsewhere reports whether the doctor has any such place.
func (t *tally) countElsewhere(matching *market.Matching, d int32) (hasAny bool) {
	add := func(h int32) {
		if t.elsewhere[d] == nil {
			t.elsewhere[d] = map[int32]int32{}
		}
		t.elsewhere[d][h]++
		hasAny = true
	}
	if h := matching.FilledOf(d); h != market.Unplaced {
		add(h)
	}
	for _, appeal := range matching.AppealsOf(d) {
		add(appeal.Hospital)
	}
	return hasAny
}

func (t *tally) countAudit(draw solver.Draw) {
	t.draws++
	switch draw.Report.Stability.GetVerdict() {
	case pb.Verdict_VERDICT_STABLE:
		t.stable++
	case pb.Verdict_VERDICT_UNSTABLE:
		t.unstable++
	default:
	}

	for h := range draw.Report.Findings {
		finding := &draw.Report.Findings[h]
		hospital := &t.Market.Hospitals[h]
		if finding.HasCutoff && len(draw.Matching.At(int32(h))) >= hospital.Capacity {
			t.cutoffs[h][0][finding.Cutoff]++
		}
		for c := 0; finding.Seating != nil && c < len(hospital.Categories); c++ {
			outcome := finding.Seating.Categories[c]
			if outcome.HasCutoff && outcome.Placed >= hospital.Categories[c].Seats+outcome.Borrowed {
				t.cutoffs[h][c][outcome.Cutoff]++
			}
		}
	}
}
