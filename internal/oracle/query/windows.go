package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// When hospitals propose, a rejection stands only while nobody in its set has declined. If that set is those who
// hold offers, each decline reopens every rejection. But any set will do. So a full hospital of k seats first tries
// a doctor against the k just above them in its line-up, their window. A decline then reopens about k rejections.

// lineUpFor orders the pool the first time, and afterwards takes out those who have declined.
func (g *guide) lineUpFor(s *Session, poolSize int, declined oracle.Set) {
	if g == nil || !g.Windows || poolSize == 0 {
		return
	}
	if g.lineUp == nil {
		g.lineUp = s.sortByComparing(oracle.Everyone(poolSize))
		g.place = make(map[int32]int, poolSize)
	}
	g.lineUp = slices.DeleteFunc(g.lineUp, declined.Has)
	for place, doctor := range g.lineUp {
		g.place[doctor] = place
	}
}

// windowsPay is false once they have often failed, as they do where quotas or skills matter more than the order.
func (g *guide) windowsPay() bool {
	const missesForgiven = 4
	return g != nil && g.lineUp != nil && g.misses <= missesForgiven+g.hits/4
}

// tryWindows rejects those in line who lose in their windows, in batches that double.
func (in *insertion) tryWindows() {
	g := in.guide
	k := len(in.held)
	var left []int32
	for len(in.pending) > 0 && g.windowsPay() && in.active() {
		size := min(len(in.pending), 2+g.hits, 1+maxBatchNames/(3*(k+1)*(k+1)))
		batch := in.pending[:size]
		in.pending = in.pending[size:]
		sets := make([]oracle.Set, size)
		for i, doctor := range batch {
			if place := g.place[doctor]; place >= k {
				sets[i] = oracle.SetOf(g.lineUp[place-k : place+1]...)
				in.enqueue(verifyQuery(sets[i]))
				in.enqueueNeighbours(sets[i])
				in.enqueueComparisons(sets[i], doctor)
			}
		}
		for i, doctor := range batch {
			if in.losesOutright(sets[i], doctor) {
				in.reject(sets[i], []int32{doctor})
				g.hits++
			} else {
				left = append(left, doctor)
				g.misses++
			}
		}
	}
	in.pending = append(left, in.pending...)
}

// losesOutright reports whether a set is almost optimal, and its one best neighbour lacks a doctor.
func (in *insertion) losesOutright(set oracle.Set, doctor int32) bool {
	if in.verify(set) || len(in.essentialMembers(set)) < len(set) {
		return false
	}
	weaker, equal := in.weakerThan(set, doctor)
	return len(weaker) == 0 && len(equal) == 1
}
