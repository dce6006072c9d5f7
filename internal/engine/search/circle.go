package search

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
)

// Circle is those who keep a market from settling. Those who moved most come first.
type Circle struct{ Doctors, Hospitals []int32 }

// FindCircle lets whoever blocks a matching act on it for a while, and sees who must move again and again.
func FindCircle(ctx context.Context, m *engine.Market, start *market.Matching, config Config) (Circle, error) {
	s := newSearcher(ctx, m, start, config)
	for agent := range int32(len(s.hospitals) + len(s.couples)) {
		s.review(agent)
	}
	s.settle(math.MaxInt)

	byDoctor := map[int32]int{}
	byHospital := map[int32]int{}
	for _, c := range s.history {
		if c.from != nowhere {
			byDoctor[c.doctor]++
			byHospital[s.Applications[c.from].Hospital]++
		}
	}
	return Circle{Doctors: mostOften(byDoctor), Hospitals: mostOften(byHospital)}, s.failure()
}

// mostOften leaves out those who moved only on the way into the circle, or out of it.
func mostOften(counts map[int32]int) []int32 {
	const onTheWay = 2
	maps.DeleteFunc(counts, func(_ int32, count int) bool { return count <= onTheWay })
	return slices.SortedFunc(maps.Keys(counts), func(a, b int32) int { return cmp.Or(counts[b]-counts[a], int(a-b)) })
}
