package market

import (
	"fmt"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/parallel"
)

// Compile validates an instance. It returns an *invalid.Error with every problem, or a *limits.Error.
func Compile(instance *pb.Instance, l limits.Limits) (*Market, error) {
	if instance == nil {
		return nil, invalid.Field("instance", "is missing")
	}
	var size Size
	if err := size.Add(instance, l); err != nil {
		return nil, err
	}

	c := &compiler{Market: &Market{ID: instance.GetId()}, instance: instance}
	if err := parallel.All(c.indexDoctors, c.indexHospitals); err != nil {
		return nil, err
	}
	if err := c.each(len(c.Doctors), c.compileDoctor); err != nil {
		return nil, err
	}
	if err := c.each(len(c.Hospitals), c.compileHospital); err != nil {
		return nil, err
	}
	if err := c.problems().OrNil(); err != nil {
		return nil, err
	}
	if err := c.checkMemberships(l.Entries); err != nil {
		return nil, err
	}

	c.warnOfUnusedTags()
	c.digest = sync.OnceValue(c.Market.computeDigest)
	return c.Market, nil
}

// compiler fills in a Market on several cores, each of which has a checker of its own.
type compiler struct {
	*Market
	instance   *pb.Instance
	tagNumbers map[string]int32

	mu       sync.Mutex
	checkers []*checker
}

func (c *compiler) newChecker() *checker {
	check := &checker{compiler: c}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.checkers = append(c.checkers, check)
	return check
}

// each compiles the n elements of one of the instance's lists.
func (c *compiler) each(n int, compile func(*checker, int)) error {
	return parallel.For(n, func() func(int) error {
		check := c.newChecker()
		return func(i int) error {
			compile(check, i)
			return nil
		}
	})
}

// problems returns all that is wrong: first with the instance itself, and then with its elements in order.
func (c *compiler) problems() *invalid.Error {
	problems := &invalid.Error{}
	if cause := idProblem(c.ID); c.ID != "" && cause != "" {
		problems.Add("id", "id: "+cause)
	}
	if cause := UnknownField(c.instance); cause != "" {
		problems.Add("instance", "instance: "+cause)
	}
	gatherProblems(c.checkers, problems)
	return problems
}

// indexIDs indexes the ids of a list of the instance, and reports those that repeat.
func (c *compiler) indexIDs(list, noun string, ids []string) *index {
	check := c.newChecker()
	return newIndex(noun, ids, func(again, first int32) {
		if ids[again] == "" {
			return // which is reported as missing
		}
		check.at = place{list, int(again), ids[again]}
		check.fail("id", fmt.Sprintf("is a duplicate of %s[%d]", list, first))
	})
}

func (c *compiler) indexDoctors() error {
	c.Doctors = make([]string, len(c.instance.GetDoctors()))
	for d, doctor := range c.instance.GetDoctors() {
		c.Doctors[d] = doctor.GetId()
	}
	c.doctorIndex = c.indexIDs("doctors", "doctor", c.Doctors)
	return nil
}

// indexHospitals also lays out the doctors' lists, to share the work evenly with indexDoctors.
func (c *compiler) indexHospitals() error {
	ids := make([]string, len(c.instance.GetHospitals()))
	for h, hospital := range c.instance.GetHospitals() {
		ids[h] = hospital.GetId()
	}
	c.hospitalIndex = c.indexIDs("hospitals", "hospital", ids)
	c.Hospitals = make([]Hospital, len(ids))
	c.layOutRankings()
	return nil
}

func (c *compiler) layOutRankings() {
	doctors := c.instance.GetDoctors()
	c.Start = make([]int32, len(doctors)+1)
	var anyRanks, anyTags bool
	for d, doctor := range doctors {
		c.Start[d+1] = c.Start[d] + int32(len(doctor.GetRanking()))
		anyRanks = anyRanks || len(doctor.GetRanks()) > 0
		anyTags = anyTags || len(doctor.GetTags()) > 0
	}
	c.Choices = make([]int32, c.Start[len(doctors)])
	if anyRanks {
		c.ranks = make([]int32, len(c.Choices))
	}
	if anyTags {
		c.numberTags(doctors)
	}
}

func (c *compiler) compileDoctor(check *checker, d int) {
	doctor := c.instance.GetDoctors()[d]
	check.enter(place{"doctors", d, doctor.GetId()}, doctor)
	start := c.Start[d]
	end := c.Start[d+1]
	check.resolve("ranking", doctor.GetRanking(), c.hospitalIndex, c.Choices[start:end])
	check.checkRanks("ranks", doctor.GetRanks(), len(doctor.GetRanking()))
	if c.ranks != nil {
		fillRanks(c.ranks[start:end], doctor.GetRanks())
	}
	if i := slices.Index(doctor.GetTags(), ""); i >= 0 {
		check.fail(element("tags", i), "is empty")
	}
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

func (c *compiler) compileHospital(check *checker, h int) {
	source := c.instance.GetHospitals()[h]
	check.enter(place{"hospitals", h, source.GetId()}, source)
	check.checkKnownFields("oracle", source.GetOracle())
	hospital := &c.Hospitals[h]
	hospital.ID = source.GetId()
	hospital.Kind, hospital.oracle = kindOf(source.GetOracle())
	if hospital.oracle == nil {
		check.fail("oracle", "is missing; give one of "+listOfKinds())
		return
	}
	hospital.Traits = hospital.oracle.validate(check, source.GetOracle())
}
