package market

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// SharedCap is a limit on several hospitals together.
type SharedCap struct {
	ID string
	// Number is its place among the market's caps.
	Number    int32
	Hospitals []int32
	Capacity  int
	Floor     int

	ranking ranking
	places  placeTable // of the doctors in the ranking
	hasTie  bool
	// byTieBreak gives it a ranking that lists nobody, in which all therefore tie.
	byTieBreak bool
}

// HasRanking reports whether the cap has an order of doctors, if only the tie-break's. If not, its hospitals take turns.
func (s *SharedCap) HasRanking() bool { return s.ListsAnyone() || s.byTieBreak }

// ListsAnyone reports whether the cap's ranking names any doctor.
func (s *SharedCap) ListsAnyone() bool { return len(s.ranking.doctors) > 0 }

// Lists reports whether the cap's ranking names a doctor.
func (s *SharedCap) Lists(d int32) bool {
	return s.places.find(d) >= 0
}

// RankOf returns the rank that the cap gives a doctor. Those it does not list rank one past its last.
func (s *SharedCap) RankOf(d int32) int32 {
	if place := s.places.find(d); place >= 0 {
		return s.ranking.rankAt(int(place))
	}
	return s.ranking.unlistedRank()
}

// admitListed admits the candidates whom the cap lists, in its order.
func (s *SharedCap) admitListed(b *Binder) {
	// One long ranking may serve thousands of hospitals, so each may pass over it only if that is not much more than it has candidates.
	const stepsPerLookUp = 16
	if len(s.ranking.doctors) <= stepsPerLookUp*len(b.candidates) {
		b.admitRanked(&s.ranking)
		return
	}
	var places []int32
	for _, d := range b.candidates {
		if place := s.places.find(d); place >= 0 {
			places = append(places, place)
		}
	}
	slices.Sort(places)
	for _, place := range places {
		b.admit(s.ranking.doctors[place], s.ranking.rankAt(int(place)))
	}
}

// SortByCap puts distinct doctors in the order of a cap that has a ranking, with its ties broken just as its hospitals break theirs.
// It reports whether two of them share a rank.
func (b *Binder) SortByCap(s *SharedCap, doctors []int32, lottery *Lottery) (hasTie bool) {
	b.start(doctors)
	b.admitRanked(&s.ranking)
	listed := len(b.admitted)
	b.admitTheRest(s.ranking.unlistedRank())

	tieStart := 0
	for i, a := range b.admitted {
		doctors[i] = a.doctor
		if i+1 < len(doctors) && b.admitted[i+1].rank == a.rank {
			continue
		}
		hasTie = hasTie || i > tieStart
		if i > tieStart && (!lottery.Listed() || tieStart >= listed) { // or else the order written stands
			lottery.sortDoctors(s.Hospitals[0], doctors[tieStart:i+1])
		}
		tieStart = i + 1
	}
	return hasTie
}

// compileCaps comes before the hospitals, which may take a cap's ranking.
func (c *compiler) compileCaps() error {
	sources := c.instance.GetSharedCaps()
	ids := make([]string, len(sources))
	for i, source := range sources {
		ids[i] = source.GetId()
	}
	c.indexIDs("sharedCaps", "shared cap", ids)

	c.SharedCaps = make([]SharedCap, len(sources))
	check := c.newChecker()
	for i, source := range sources {
		check.enter(place{"sharedCaps", i, source.GetId()}, source)
		c.SharedCaps[i].Number = int32(i)
		c.SharedCaps[i].validate(check, cmp.Or(source, &pb.SharedCap{}))
	}
	return c.each(len(sources), func(check *checker, i int) {
		check.at = place{"sharedCaps", i, sources[i].GetId()}
		c.SharedCaps[i].validateRanking(check, sources[i])
	})
}

func (s *SharedCap) validate(c *checker, source *pb.SharedCap) {
	s.ID = strings.Clone(source.GetId())
	s.Capacity = c.requiredCount("capacity", source.Capacity)
	s.Floor = c.floor("floor", source.GetFloor(), s.Capacity)
	if len(source.GetHospitals()) == 0 {
		c.fail("hospitals", problem.Missing.Says("is empty"))
	}
	s.Hospitals = make([]int32, len(source.GetHospitals()))
	c.resolve("hospitals", source.GetHospitals(), c.hospitalIndex, s.Hospitals)
	for i, h := range s.Hospitals {
		if h < 0 {
			continue
		}
		if other := c.Hospitals[h].SharedCap; other != nil && other != s {
			c.fail(element("hospitals", i),
				problem.Duplicate.Says(`names {hospital} "{id}", which is under the cap "{cap}" too; {a hospital} is under one at most`,
					source.GetHospitals()[i], other.ID))
			continue
		}
		c.Hospitals[h].SharedCap = s
	}
}

// validateRanking touches no hospital, so caps may do it at once.
func (s *SharedCap) validateRanking(c *checker, source *pb.SharedCap) {
	s.ranking = c.ranking("", source.GetRanking(), source.GetRanks())
	s.ranking.scores = c.scores("scores", source.GetScores(), &s.ranking)
	s.byTieBreak = source.GetByTieBreak()
	if s.byTieBreak && s.ListsAnyone() {
		c.fail("byTieBreak", problem.Contradiction.Says("stands in place of a ranking, and the cap has one; its ties go by the tie-break anyway"))
	}
	s.hasTie = oracle.HasTie(s.ranking.ranks)
	s.places = newPlaceTable(s.ranking.doctors)
}

func (s *SharedCap) digest(w *digestWriter) {
	w.text(s.ID)
	w.list(s.Hospitals)
	w.count(s.Capacity)
	w.list(s.ranking.doctors)
	w.ranks(s.ranking.ranks)
}
