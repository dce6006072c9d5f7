package market

import (
	"errors"
	"fmt"
	"maps"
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
	if err := new(Size).Add(instance, l); err != nil {
		return nil, err
	}
	c := &compiler{Market: &Market{ID: instance.GetId()}, instance: instance}
	if err := parallel.All(c.indexDoctors, c.indexHospitals); err != nil {
		return nil, err
	}
	if err := errors.Join(c.each(len(c.Doctors), c.compileDoctor), c.each(len(c.Hospitals), c.compileHospital)); err != nil {
		return nil, err
	}
	problems := &invalid.Error{}
	if c.ID != "" {
		_ = errors.As(CheckID("id", c.ID), &problems)
	}
	if cause := UnknownField(instance); cause != "" {
		problems.Add("instance", "instance: "+cause)
	}
	gather(c.checkers, problems)
	if problems.OrNil() != nil {
		return nil, problems
	}
	if err := c.checkMemberships(l.Entries); err != nil {
		return nil, err
	}
	c.warnOfUnusedTags()
	c.finish()
	return c.Market, nil
}

type compiler struct {
	*Market
	instance *pb.Instance
	tagIndex map[string]int32

	mu       sync.Mutex
	checkers []*checker
}

func (c *compiler) newChecker() *checker {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.checkers = append(c.checkers, &checker{Market: c.Market})
	return c.checkers[len(c.checkers)-1]
}

func (c *compiler) each(n int, compile func(*checker, int)) error {
	return parallel.For(n, func() func(int) error {
		check := c.newChecker()
		return func(i int) error {
			compile(check, i)
			return nil
		}
	})
}

func (c *compiler) index(noun string, ids []string) *index {
	check := c.newChecker()
	return newIndex(noun, ids, func(again, first int32) {
		check.at = (place{noun + "s", int(again), ids[again]})
		if ids[again] != "" {
			check.fail("id", fmt.Sprintf("is a duplicate of %ss[%d]", noun, first))
		}
	})
}

func (c *compiler) indexDoctors() error {
	c.Doctors = make([]string, len(c.instance.GetDoctors()))
	for d, doctor := range c.instance.GetDoctors() {
		c.Doctors[d] = doctor.GetId()
	}
	c.doctorIndex = c.index("doctor", c.Doctors)
	return nil
}

// indexHospitals also lays out the doctors' lists, to share the work evenly with indexDoctors.
func (c *compiler) indexHospitals() error {
	ids := make([]string, len(c.instance.GetHospitals()))
	for h, hospital := range c.instance.GetHospitals() {
		ids[h] = hospital.GetId()
	}
	c.hospitalIndex = c.index("hospital", ids)
	c.Hospitals = make([]Hospital, len(ids))

	doctors := c.instance.GetDoctors()
	c.Start = make([]int32, len(doctors)+1)
	ranked := false
	tagged := false
	for d, doctor := range doctors {
		c.Start[d+1] = c.Start[d] + int32(len(doctor.GetRanking()))
		ranked = ranked || len(doctor.GetRanks()) > 0
		tagged = tagged || len(doctor.GetTags()) > 0
	}
	c.Choices = make([]int32, c.Start[len(doctors)])
	if ranked {
		c.ranks = make([]int32, len(c.Choices))
	}
	if tagged {
		c.internTags(doctors)
	}
	return nil
}

// internTags numbers the tags. One that a doctor repeats counts once.
func (c *compiler) internTags(doctors []*pb.Doctor) {
	c.tagIndex = map[string]int32{}
	c.tagStart = make([]int32, len(doctors)+1)
	for d, doctor := range doctors {
		for _, name := range doctor.GetTags() {
			tag, seen := c.tagIndex[name]
			if !seen {
				tag = int32(len(c.tagNames))
				c.tagIndex[name] = tag
				c.tagNames = append(c.tagNames, name)
			}
			if !slices.Contains(c.tags[c.tagStart[d]:], tag) {
				c.tags = append(c.tags, tag)
			}
		}
		c.tagStart[d+1] = int32(len(c.tags))
	}
}

func (c *compiler) compileDoctor(check *checker, d int) {
	doctor := c.instance.GetDoctors()[d]
	check.enter(place{"doctors", d, doctor.GetId()}, doctor)
	start := c.Start[d]
	end := c.Start[d+1]
	check.resolve("ranking", doctor.GetRanking(), c.hospitalIndex, c.Choices[start:end])
	check.checkRanks("ranks", doctor.GetRanks(), len(doctor.GetRanking()))
	if c.ranks != nil && copy(c.ranks[start:end], doctor.GetRanks()) == 0 {
		for entry := start; entry < end; entry++ {
			c.ranks[entry] = entry - start + 1
		}
	}
	if i := slices.Index(doctor.GetTags(), ""); i >= 0 {
		check.fail(element("tags", i), "is empty")
	}
}

func (c *compiler) warnOfUnusedTags() {
	users := map[string][]string{}
	for h := range c.Hospitals {
		hospital := &c.Hospitals[h]
		for i := 0; hospital.rules != nil && i < len(hospital.byTag); i++ {
			if rule := hospital.byTag[i]; rule.tag < 0 {
				users[rule.name] = append(users[rule.name], hospital.ID)
			}
		}
	}
	names := slices.Sorted(maps.Keys(users))
	for _, name := range names[:min(len(names), maxSuggestions)] {
		c.Warnings = append(c.Warnings, fmt.Sprintf("no doctor has the tag %s, which is counted by %s%s",
			invalid.Quote(name), invalid.List(users[name]), invalid.Suggest(name, slices.Values(c.tagNames))))
	}
	if len(names) > maxSuggestions {
		c.Warnings = append(c.Warnings, "no doctor has these tags either: "+invalid.List(names[maxSuggestions:]))
	}
}
