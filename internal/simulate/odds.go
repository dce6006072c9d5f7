package simulate

import (
	"fmt"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result/explain"
)

// This file turns a tally's counts into chances.

func (t *tally) share(count int32) float64 { return float64(count) / float64(t.draws) }

func (t *tally) describe() *pb.Odds {
	odds := &pb.Odds{InstanceDigest: t.Market.Digest(), Options: proto.CloneOf(t.Options), StableDraws: t.stable, UnstableDraws: t.unstable}
	odds.Options.Seed = t.seed
	for g, tag := range t.groups.tags {
		odds.Groups = append(odds.Groups, t.means[g].describe(tag, len(t.groups.members[g])))
	}
	odds.Hospitals = t.describeHospitals()
	return odds
}

func (t *tally) warnings(start string) (warnings []string) {
	if t.unstable > 0 {
		warnings = append(warnings, fmt.Sprintf("%s%d of the %d draws are not stable, and count all the same", start, t.unstable, t.draws))
	}
	if unknown := t.draws - t.stable - t.unstable; unknown > 0 {
		warnings = append(warnings, fmt.Sprintf("%s%d of the %d draws could not be proved stable", start, unknown, t.draws))
	}
	if t.only != nil {
		warnings = append(warnings, start+"no lottery has a say, so every draw gives the same matching")
	}
	return warnings
}

func (t *tally) chancesOf(d int32, withZeros bool) (chances []*pb.Chance) {
	m := t.Market
	var hospitals, counts []int32
	add := func(h, count int32) {
		at := slices.Index(hospitals, h) // With contracts it may come again.
		switch {
		case at >= 0:
			counts[at] += count
		case count > 0 || withZeros:
			hospitals = append(hospitals, h)
			counts = append(counts, count)
		}
	}
	for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
		add(m.Choices[entry], t.got[entry])
	}
	for _, h := range slices.Sorted(maps.Keys(t.elsewhere[d])) {
		add(h, t.elsewhere[d][h])
	}
	add(market.Unplaced, t.unplaced[d])

	for i, id := range m.PairIDs(hospitals) {
		chances = append(chances, &pb.Chance{Hospital: id, Chance: t.share(counts[i])})
	}
	return chances
}

// attempts counts, over all draws, the times that someone got a hospital, and that they got it or would rather have.
type attempts struct{ got, tried int64 }

func (t *tally) describeHospitals() []*pb.HospitalOdds {
	m := t.Market
	hospitals := make([]*pb.HospitalOdds, len(m.Hospitals))
	placed := make([]int64, len(hospitals))
	byPriority := make([][]attempts, len(hospitals))
	for h := range hospitals {
		byPriority[h] = make([]attempts, len(m.Hospitals[h].Scale().Priorities())+1)
	}
	for d := range int32(len(m.Doctors)) {
		for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
			h := m.Choices[entry]
			placed[h] += int64(t.got[entry])
			if m.CoupleOf(d) == nil && m.PrecedenceAt(d, h) == 0 {
				own := &byPriority[h][m.PriorityAt(d, h)]
				own.got += int64(t.got[entry])
				own.tried += int64(t.got[entry] + t.missed[entry])
			}
		}
		for h, count := range t.elsewhere[d] {
			placed[h] += int64(count)
		}
	}

	for h := range hospitals {
		hospital := &m.Hospitals[h]
		hospitals[h] = &pb.HospitalOdds{Hospital: hospital.ID, Placed: float64(placed[h]) / float64(t.draws), Cutoffs: t.describeCutoffs(h)}
		for i, tag := range append(hospital.Scale().Priorities(), "") {
			if own := byPriority[h][i]; own.tried > 0 {
				hospitals[h].Priorities = append(hospitals[h].Priorities, &pb.PriorityOdds{
					Priority: tag, Tried: float64(own.tried) / float64(t.draws), Chance: float64(own.got) / float64(own.tried),
				})
			}
		}
	}
	return hospitals
}

func (t *tally) describeCutoffs(h int) (spreads []*pb.CutoffSpread) {
	hospital := &t.Market.Hospitals[h]
	if !hospital.Ranks() {
		return nil
	}
	if len(hospital.Categories) == 0 {
		return []*pb.CutoffSpread{t.spreadOf("", hospital.Scale(), t.cutoffs[h][0])}
	}
	for c, category := range hospital.Categories {
		spreads = append(spreads, t.spreadOf(category.ID, category.Scale, t.cutoffs[h][c]))
	}
	return spreads
}

// spreadOf takes the number of draws by level.
func (t *tally) spreadOf(category string, scale market.Scale, draws map[int32]int32) *pb.CutoffSpread {
	levels := slices.Sorted(maps.Keys(draws))
	full := int32(0)
	for _, count := range draws {
		full += count
	}

	at := func(twentieths int64) *pb.Cutoff {
		passed := int64(0)
		for _, level := range levels {
			passed += int64(draws[level])
			if 20*passed >= twentieths*int64(full) {
				rank, priority := scale.Split(level)
				_, text := explain.Cutoff(scale, &rank, priority)
				return &pb.Cutoff{Rank: rank, Score: scale.ScoreOf(rank), Priority: priority, Text: text}
			}
		}
		return nil
	}
	return &pb.CutoffSpread{Category: category, Full: t.share(full), Hard: at(1), Usual: at(10), Easy: at(19)}
}
