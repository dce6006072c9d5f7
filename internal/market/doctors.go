package market

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// layOutRankings makes room for every doctor's ranking, so that they can be filled in on several cores.
func (c *compiler) layOutRankings() {
	doctors := c.instance.GetDoctors()
	c.Start = make([]int32, len(doctors)+1)
	var anyRanks, anyTags, anySecured, anyWithdrawn, anyDeclined, anyTickets, anyContracts, anyPlaces bool
	var scratch []string
	for d, doctor := range doctors {
		c.Start[d+1] = c.Start[d] + int32(c.rankingLength(int32(d), doctor, &scratch))
		anyRanks = anyRanks || len(doctor.GetRanks()) > 0
		anyTags = anyTags || len(doctor.GetTags())+len(doctor.GetTagsAt()) > 0
		anyTickets = anyTickets || doctor.GetTickets() > 1
		anyContracts = anyContracts || len(doctor.GetContracts()) > 0
		anyPlaces = anyPlaces || placesOfDoctor(doctor) != 1
		if placesOfDoctor(doctor) > 1 {
			c.takingSeveral++
		}
		anySecured = anySecured || doctor.GetSecured() != ""
		anyWithdrawn = anyWithdrawn || doctor.GetWithdrawn()
		anyDeclined = anyDeclined || doctor.GetDeclined() != ""
		c.anyDoctorHasLabel = c.anyDoctorHasLabel || doctor.GetName() != "" || doctor.GetAddress() != ""
	}

	c.Choices = make([]int32, c.Start[len(doctors)])
	if anyRanks {
		c.ranks = make([]int32, len(c.Choices))
	}
	if anyTags {
		c.numberTags(doctors)
	}
	if anyTickets {
		c.tickets = make([]int32, len(doctors))
	}
	if anyPlaces {
		c.places = make([]int32, len(doctors))
	}
	if anyContracts {
		c.numberContracts(doctors)
	}
	if anySecured {
		c.securedAt = slices.Repeat([]int32{Unplaced}, len(doctors))
		c.securedUnranked = make([]bool, len(doctors))
	}
	if anyWithdrawn {
		c.withdrawn = make([]bool, len(doctors))
	}
	if anyDeclined {
		c.declined = slices.Repeat([]int32{Unplaced}, len(doctors))
	}
}

func (c *compiler) rankingLength(d int32, doctor *pb.Doctor, scratch *[]string) int {
	switch {
	case doctor.GetWithdrawn() || placesOfDoctor(doctor) <= 0:
		return 0
	case c.CoupleOf(d) != nil:
		return len(c.CoupleOf(d).hospitalsOf(d))
	case doctor.GetSecured() != "" && !slices.Contains(c.writtenRanking(d, scratch), doctor.GetSecured()):
		return c.writtenLength(d) + 1
	default:
		return c.writtenLength(d)
	}
}

func (c *compiler) compileDoctor(check *checker, i int) {
	d := int32(i)
	doctor := c.instance.GetDoctors()[d]
	check.enter(place{"doctors", i, c.Doctors[d]}, doctor)
	ids := c.writtenRanking(d, &check.idScratch)
	ranking := c.Ranking(d)
	written := ranking
	if len(ranking) < len(ids) { // one that does not count is checked all the same
		written = make([]int32, len(ids))
	}
	if len(doctor.GetContracts()) > 0 {
		check.resolveEntries(ids, doctor.GetContracts(), written)
	} else {
		check.resolve("ranking", ids, c.hospitalIndex, written)
	}
	check.checkLocalTags(doctor.GetTagsAt())
	if doctor.Tickets != nil && (doctor.GetTickets() < 1 || doctor.GetTickets() > mostTickets) {
		check.fail("tickets", problem.OutOfRange.Says("is {number}; it must be from 1 to 1,000", fmt.Sprint(doctor.GetTickets())))
	} else if c.tickets != nil {
		c.tickets[d] = doctor.GetTickets()
	}
	check.keepPlaces(d, doctor)
	check.checkRanks("ranks", doctor.GetRanks(), len(ids))
	if i := slices.Index(doctor.GetTags(), ""); i >= 0 {
		check.fail(element("tags", i), problem.Missing.Says("is empty"))
	}
	check.checkLabel("name", doctor.GetName())
	check.checkLabel("address", doctor.GetAddress())
	secured := check.optionalHospital("secured", doctor.GetSecured())
	if declined := check.optionalHospital("declined", doctor.GetDeclined()); declined != Unplaced {
		c.declined[d] = declined
		stillRanks := slices.Contains(ids, doctor.GetDeclined()) && len(doctor.GetContracts()) == 0 // It may be on other terms.
		if declined == secured || stillRanks || c.CoupleOf(d) != nil {
			check.fail("declined", problem.Contradiction.Says("must be {a hospital} that a single {doctor} neither ranks nor has secured"))
		}
	}

	switch {
	case doctor.GetWithdrawn():
		c.withdrawn[d] = true
	case placesOfDoctor(doctor) <= 0:
	case c.CoupleOf(d) != nil:
		copy(ranking, c.CoupleOf(d).hospitalsOf(d))
		if secured != Unplaced {
			c.securedAt[d] = secured
		}
	case secured != Unplaced:
		c.securedAt[d] = secured
		if len(ranking) > len(ids) {
			ranking[len(ranking)-1] = secured
			c.securedUnranked[d] = true
		}
	}
	if c.ranks != nil {
		fillRanks(c.ranks[c.Start[d]:c.Start[d+1]], doctor.GetRanks())
	}
}

func (c *checker) optionalHospital(field, id string) int32 {
	if id == "" {
		return Unplaced
	}
	h := c.hospitalIndex.find(id)
	if h < 0 {
		c.failUnknown(field, id, c.hospitalIndex)
		return Unplaced
	}
	return h
}

// fillRanks copies the given ranks, and counts on by one from where they end.
func fillRanks(ranks, given []int32) {
	last := int32(0)
	for i := range ranks {
		ranks[i] = last + 1
		if i < len(given) {
			ranks[i] = given[i]
		}
		last = ranks[i]
	}
}

// listSecured tells each hospital who has secured it.
func (m *Market) listSecured() {
	for d, h := range m.securedAt {
		if h != Unplaced {
			m.Hospitals[h].secured = append(m.Hospitals[h].secured, int32(d))
		}
	}
}
