package market

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/rules"
)

// Couple is two doctors who rank pairs of hospitals.
type Couple struct {
	// Number is its place among the market's couples.
	Number  int32
	Doctors [2]int32
	// Ranking is best first. It does not have the pair that leaves both unplaced, which comes last.
	Ranking []Pair
}

// Pair is a hospital, or Unplaced, for each member of a couple.
type Pair [2]int32

// BothUnplaced is the pair that every couple ranks last.
var BothUnplaced = Pair{Unplaced, Unplaced}

// CoupleOf returns the couple that a doctor is in, or nil.
func (m *Market) CoupleOf(d int32) *Couple {
	if m.coupleOf == nil || m.coupleOf[d] < 0 {
		return nil
	}
	return &m.Couples[m.coupleOf[d]]
}

// PairIn returns where a matching puts the couple.
func (c *Couple) PairIn(matching *Matching) Pair {
	return Pair{matching.Of(c.Doctors[0]), matching.Of(c.Doctors[1])}
}

// Preferred returns the pairs that the couple ranks above one: all of them if it is not ranked.
func (c *Couple) Preferred(pair Pair) []Pair {
	if place := slices.Index(c.Ranking, pair); place >= 0 {
		return c.Ranking[:place]
	}
	return c.Ranking
}

// Coming returns the members whom a pair sends to a hospital.
func (c *Couple) Coming(pair Pair, h int32) []int32 {
	switch {
	case pair[0] == h && pair[1] == h:
		return c.Doctors[:]
	case pair[0] == h:
		return c.Doctors[:1]
	case pair[1] == h:
		return c.Doctors[1:]
	default:
		return nil
	}
}

// Hospitals returns the one or two hospitals that a pair names.
func (p *Pair) Hospitals() []int32 {
	switch {
	case p[0] == Unplaced:
		return p[1:]
	case p[1] == Unplaced || p[1] == p[0]:
		return p[:1]
	default:
		return p[:]
	}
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
	member := slices.Index(c.Doctors[:], d)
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
func (c *compiler) compileCouples() {
	sources := c.instance.GetCouples()
	c.Couples = make([]Couple, len(sources))
	c.coupleOf = slices.Repeat([]int32{-1}, len(c.Doctors))
	check := c.newChecker()
	for i, source := range sources {
		check.at = place{"couples", i, strings.Join(source.GetDoctors(), " and ")}
		check.checkKnownFields("", source)
		couple := &c.Couples[i]
		couple.Number = int32(i)
		couple.validatePairs(check, source.GetRanking())
		couple.validateMembers(check, source.GetDoctors())
	}
}

func (c *Couple) validateMembers(check *checker, ids []string) {
	if len(ids) != len(c.Doctors) {
		check.fail("doctors", problem.WrongLength.Says("has {count} ids; a couple has 2", fmt.Sprint(len(ids))))
		return
	}
	check.resolve("doctors", ids, check.doctorIndex, c.Doctors[:])
	withdrawn := 0
	for member, d := range c.Doctors {
		if d < 0 {
			continue
		}
		fail := func(p *problem.Problem) { check.fail(element("doctors", member), p) }
		doctor := check.instance.GetDoctors()[d]
		conflicts := rules.ForDoctor.Check(rules.Used{
			rules.Couples: true, rules.Secured: doctor.GetSecured() != "", rules.Several: placesOfDoctor(doctor) != 1,
		})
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
		}
		check.coupleOf[d] = c.Number
	}
	switch withdrawn {
	case 1:
		check.fail("doctors",
			problem.Contradiction.Says("has one member who has withdrawn; withdraw both, or remove the couple and give the other a ranking"))
	case 2:
		c.Ranking = nil
	}
}

func (c *Couple) validatePairs(check *checker, sources []*pb.HospitalPair) {
	firstListed := make(map[Pair]int, len(sources))
	for i, source := range sources {
		check.within("ranking", i, func() {
			pair, valid := validatePair(check, source)
			if !valid {
				return
			}
			if first, listed := firstListed[pair]; listed {
				check.fail("", problem.Duplicate.Says("lists a pair twice: it is also {first}", element("ranking", first)))
				return
			}
			firstListed[pair] = i
			c.Ranking = append(c.Ranking, pair)
		})
	}
}

func validatePair(c *checker, source *pb.HospitalPair) (pair Pair, valid bool) {
	c.checkKnownFields("", source)
	ids := source.GetHospitals()
	if len(ids) != len(pair) {
		c.fail(".hospitals", problem.WrongLength.Says(`has {count} ids; a pair has 2, with "" for a member who is left unplaced`,
			fmt.Sprint(len(ids))))
		return pair, false
	}
	pair = BothUnplaced
	for member, id := range ids {
		if id == "" {
			continue
		}
		pair[member] = c.hospitalIndex.find(id)
		if pair[member] < 0 {
			c.failUnknown(element(".hospitals", member), id, c.hospitalIndex)
			return pair, false
		}
	}
	if pair == BothUnplaced {
		c.fail(".hospitals", problem.Malformed.Says("leaves both unplaced, which always comes last and is not written"))
		return pair, false
	}
	return pair, true
}

func (c *Couple) digest(w *digestWriter) {
	w.list(c.Doctors[:])
	w.count(len(c.Ranking))
	for _, pair := range c.Ranking {
		w.list(pair[:])
	}
}
