package market

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/rules"
)

// MostInFamily bounds the members of a couple or a family.
const MostInFamily = 8

// Couple is two doctors who rank pairs of hospitals, or a larger family. All that is said of couples holds for those too.
type Couple struct {
	// Number is its place among the market's couples.
	Number  int32
	Doctors []int32
	// Ranking is best first. It does not have the pair that leaves all unplaced, which comes last.
	Ranking []Pair
	// Home is the place in it of the pair that the members have secured, or -1.
	Home int
	// Held is the same of the pair that they hold from the round before.
	Held int

	// In a later round, ranks has the one that they gave each pair or else 0, and rankOfAppeals that of the places that need no seat.
	ranks         []int32
	rankOfAppeals int32
}

// RankAt returns the rank that the couple gave the pair at a place in its ranking.
func (c *Couple) RankAt(place int) int32 {
	if c.ranks == nil {
		return int32(place) + 1
	}
	return c.ranks[place]
}

// RankIn returns the rank that the couple gave where a matching puts it, if it gave one.
func (c *Couple) RankIn(matching *Matching) (rank int32, isRanked bool) {
	pair := c.PairIn(matching)
	if place := c.PlaceOf(pair); place >= 0 {
		return c.RankAt(place), c.RankAt(place) > 0
	}
	return c.rankOfAppeals, c.rankOfAppeals > 0 && len(pair.Hospitals()) == 0
}

// Pair is a hospital, or Unplaced, for each member of a couple.
type Pair []int32

// key tells apart the pairs of one couple.
func (p Pair) key() (key [MostInFamily]int32) {
	copy(key[:], p)
	return key
}

// Coming is the members whom a pair sends to one hospital, in order and then padded with -1. It can be a key.
type Coming [MostInFamily]int32

// Doctors returns them.
func (c *Coming) Doctors() []int32 {
	if end := slices.Index(c[:], -1); end >= 0 {
		return c[:end]
	}
	return c[:]
}

// CoupleOf returns the couple that a doctor is in, or nil.
func (m *Market) CoupleOf(d int32) *Couple {
	if m.coupleOf == nil || m.coupleOf[d] < 0 {
		return nil
	}
	return &m.Couples[m.coupleOf[d]]
}

// FamilyOf returns the members of a doctor's couple, or else the doctor alone.
func (m *Market) FamilyOf(d int32) []int32 {
	if couple := m.CoupleOf(d); couple != nil {
		return couple.Doctors
	}
	return []int32{d}
}

// PairIn returns where a matching puts the couple.
func (c *Couple) PairIn(matching *Matching) Pair {
	pair := make(Pair, len(c.Doctors))
	for member, d := range c.Doctors {
		pair[member] = matching.Of(d)
	}
	return pair
}

// Noun returns what a person calls it.
func (c *Couple) Noun() string {
	if len(c.Doctors) > 2 {
		return "family"
	}
	return "couple"
}

// PlaceOf returns a pair's place in the couple's ranking, or -1.
func (c *Couple) PlaceOf(pair Pair) int {
	return slices.IndexFunc(c.Ranking, func(ranked Pair) bool { return slices.Equal(ranked, pair) })
}

// Preferred returns the pairs that the couple ranks above one: all of them if it is not ranked.
func (c *Couple) Preferred(pair Pair) []Pair {
	if place := c.PlaceOf(pair); place >= 0 {
		return c.Ranking[:place]
	}
	return c.Ranking
}

// Coming returns the members whom a pair sends to a hospital.
func (c *Couple) Coming(pair Pair, h int32) Coming {
	coming := Coming{-1, -1, -1, -1, -1, -1, -1, -1}
	count := 0
	for member, to := range pair {
		if to == h {
			coming[count] = c.Doctors[member]
			count++
		}
	}
	return coming
}

// Hospitals returns those that a pair names, each once.
func (p Pair) Hospitals() []int32 {
	for member, h := range p {
		if h == Unplaced || slices.Contains(p[:member], h) {
			return slices.Concat(p[:member], p[member+1:]).Hospitals()
		}
	}
	return p
}

// PairIDs returns the ids of a pair's hospitals, with "" for none.
func (m *Market) PairIDs(pair Pair) []string {
	ids := make([]string, len(pair))
	for member, h := range pair {
		if h != Unplaced {
			ids[member] = m.Hospitals[h].ID
		}
	}
	return ids
}

// hospitalsOf returns each hospital that the couple's pairs name for one member, once.
func (c *Couple) hospitalsOf(d int32) []int32 {
	member := slices.Index(c.Doctors, d)
	hospitals := make([]int32, 0, len(c.Ranking))
	for _, pair := range c.Ranking {
		if pair[member] != Unplaced {
			hospitals = append(hospitals, pair[member])
		}
	}
	slices.Sort(hospitals)
	return slices.Compact(hospitals)
}

// compileCouples comes before the doctors, since a member's hospitals follow from their pairs.
func (c *compiler) compileCouples() error {
	sources := c.instance.GetCouples()
	c.Couples = make([]Couple, len(sources))
	c.coupleOf = slices.Repeat([]int32{-1}, len(c.Doctors))
	placeOf := func(i int) place { return place{"couples", i, strings.Join(sources[i].GetDoctors(), " and ")} }
	err := c.each(len(sources), func(check *checker, i int) {
		check.at = placeOf(i)
		check.checkKnownFields("", sources[i])
		c.Couples[i] = Couple{Number: int32(i), Home: -1, Held: -1}
		size := len(sources[i].GetDoctors())
		if size < 2 || size > MostInFamily {
			check.fail("doctors", problem.WrongLength.Says("has {count} ids; a couple has 2, and a family up to 8", fmt.Sprint(size)))
			return
		}
		c.Couples[i].Doctors = make([]int32, size)
		c.Couples[i].validatePairs(check, sources[i].GetRanking())
	})

	// The members are taken in turn, since each may be in only one.
	check := c.newChecker()
	for i, source := range sources {
		if c.Couples[i].Doctors != nil {
			check.at = placeOf(i)
			c.Couples[i].validateMembers(check, source.GetDoctors())
		}
	}
	return err
}

func (c *Couple) validateMembers(check *checker, ids []string) {
	check.resolve("doctors", ids, check.doctorIndex, c.Doctors)
	withdrawn := 0
	home := slices.Repeat(Pair{Unplaced}, len(c.Doctors))
	for member, d := range c.Doctors {
		if d < 0 {
			continue
		}
		fail := func(p *problem.Problem) { check.fail(element("doctors", member), p) }
		doctor := check.instance.GetDoctors()[d]
		conflicts := rules.ForDoctor.Check(rules.Used{rules.Couples: true, rules.Several: placesOfDoctor(doctor) != 1})
		switch other := check.coupleOf[d]; {
		case other >= 0 && other != c.Number:
			fail(problem.Duplicate.Says(`names "{id}", who is in {couple} too`, ids[member], element("couples", int(other))))
			continue
		case check.writtenLength(d) > 0:
			fail(problem.Contradiction.Says(`names "{id}", who has a ranking of their own; a couple ranks only pairs`, ids[member]))
		case len(conflicts) > 0:
			fail(conflicts[0].With("id", ids[member]))
		case doctor.GetWithdrawn():
			withdrawn++
		case doctor.GetSecured() != "":
			home[member] = check.hospitalIndex.find(doctor.GetSecured()) // One that is unknown is reported with the doctor.
		}
		check.coupleOf[d] = c.Number
	}
	switch {
	case withdrawn == len(c.Doctors):
		c.Ranking = nil
	case withdrawn > 0:
		check.fail("doctors",
			problem.Contradiction.Says("has one member who has withdrawn, and another who has not; withdraw all, or take them out of the couple"))
	case len(home.Hospitals()) > 0:
		if c.PlaceOf(home) < 0 {
			c.Ranking = append(c.Ranking, home)
		}
		c.Home = c.PlaceOf(home)
	}
}

func (c *Couple) validatePairs(check *checker, sources []*pb.HospitalPair) {
	size := len(c.Doctors)
	firstListed := make(map[[MostInFamily]int32]int, len(sources))
	slab := make(Pair, size*len(sources))
	for i, source := range sources {
		check.within("ranking", i, func() {
			pair := slab[i*size : (i+1)*size : (i+1)*size]
			if !pair.read(check, source) {
				return
			}
			key := pair.key()
			if first, listed := firstListed[key]; listed {
				check.fail("", problem.Duplicate.Says("lists a pair twice: it is also {first}", element("ranking", first)))
				return
			}
			firstListed[key] = i
			c.Ranking = append(c.Ranking, pair)
		})
	}
}

func (p Pair) read(c *checker, source *pb.HospitalPair) (valid bool) {
	c.checkKnownFields("", source)
	ids := source.GetHospitals()
	if len(ids) != len(p) {
		c.fail(".hospitals", problem.WrongLength.Says(`has {count} ids; a pair has {members}, with "" for a member who is left unplaced`,
			fmt.Sprint(len(ids)), fmt.Sprint(len(p))))
		return false
	}
	for member, id := range ids {
		p[member] = Unplaced
		if id == "" {
			continue
		}
		p[member] = c.hospitalIndex.find(id)
		if p[member] < 0 {
			c.failUnknown(element(".hospitals", member), id, c.hospitalIndex)
			return false
		}
	}
	if slices.Max(p) == Unplaced {
		c.fail(".hospitals", problem.Malformed.Says("leaves all unplaced, which always comes last and is not written"))
		return false
	}
	return true
}

func (c *Couple) digest(w *digestWriter) {
	w.list(c.Doctors)
	w.count(len(c.Ranking))
	for _, pair := range c.Ranking {
		w.list(pair)
	}
}
