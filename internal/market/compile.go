package market

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
)

// Compile validates an instance. It returns an *problem.Error with every problem, or a *limits.Error.
func Compile(instance *pb.Instance, l limits.Limits) (*Market, error) {
	if instance == nil {
		return nil, problem.Field("instance", "is missing")
	}
	return compile(&compiler{instance: instance}, Size{}, l)
}

// compile does the work of Compile and CompileLean. The size starts as that of the lists that the instance lacks, if it is lean.
func compile(c *compiler, size Size, l limits.Limits) (*Market, error) {
	instance := c.instance
	if err := size.Add(instance, l); err != nil {
		return nil, err
	}

	c.Market = &Market{ID: strings.Clone(instance.GetId()), Title: instance.GetTitle()}
	if err := parallel.All(c.indexDoctors, c.indexHospitals); err != nil {
		return nil, err
	}
	if len(instance.GetCouples()) > 0 {
		c.compileCouples()
		c.layOutRankings()
	}
	if err := c.each(len(c.Doctors), c.compileDoctor); err != nil {
		return nil, err
	}
	c.listSecured()
	c.compileCaps()
	if err := c.each(len(c.Hospitals), c.compileHospital); err != nil {
		return nil, err
	}
	if c.isNotPlain.Load() {
		return nil, ErrNotPlain
	}
	if err := c.problems().OrNil(); err != nil {
		return nil, err
	}
	if err := c.checkMemberships(l.Entries); err != nil {
		return nil, err
	}

	c.keepLabels()
	c.warnOfUnusedTags()
	c.OracleWarnings = slices.Clip(c.Warnings)
	c.warnOfEmptyRankings()
	c.warnOfHospitalsThatAcceptNobody()
	c.digest = sync.OnceValue(c.computeDigest)
	return c.Market, nil
}

// compiler fills in a Market on several cores, each of which has a checker of its own.
type compiler struct {
	*Market
	instance          *pb.Instance
	tagNumbers        map[string]int32
	anyDoctorHasLabel bool
	// lean has the lists that the instance lacks, if any. One that cannot be read sets isNotPlain.
	lean       Lean
	isNotPlain atomic.Bool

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
func (c *compiler) problems() *problem.Error {
	problems := &problem.Error{}
	if cause := idProblem(c.ID); c.ID != "" && cause != "" {
		problems.Add("id", "id: "+cause)
	}
	if cause := UnknownField(c.instance); cause != "" {
		problems.Add("instance", "instance: "+cause)
	}
	checkInstanceLabels(c.instance, problems)
	if len(c.Couples) > 0 && len(c.SharedCaps) > 0 {
		problems.Add("couples", "couples: do not combine with sharedCaps, since stability is not defined for both together")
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
	copy(c.Doctors, c.lean.DoctorIDs)
	detach(c.Doctors)
	c.doctorIndex = c.indexIDs("doctors", "doctor", c.Doctors)
	return nil
}

// indexHospitals also lays out the doctors' lists, to share the work evenly with indexDoctors.
func (c *compiler) indexHospitals() error {
	ids := make([]string, len(c.instance.GetHospitals()))
	for h, hospital := range c.instance.GetHospitals() {
		ids[h] = hospital.GetId()
	}
	detach(ids)
	c.hospitalIndex = c.indexIDs("hospitals", "hospital", ids)
	c.Hospitals = make([]Hospital, len(ids))
	if len(c.instance.GetCouples()) == 0 { // whose rankings need both indexes first
		c.layOutRankings()
	}
	return nil
}

func (c *compiler) compileHospital(check *checker, h int) {
	source := c.instance.GetHospitals()[h]
	check.enter(place{"hospitals", h, source.GetId()}, source)
	check.checkLabel("name", source.GetName())
	check.checkKnownFields("oracle", source.GetOracle())
	hospital := &c.Hospitals[h]
	hospital.ID = c.hospitalIndex.ids[h]
	hospital.Name = strings.Clone(source.GetName())
	hospital.Kind, hospital.oracle = kindOf(source.GetOracle())
	if hospital.oracle == nil {
		check.fail("oracle", "is missing; give one of "+listOfKinds())
		return
	}
	check.hospital = hospital
	check.deferred = listAt(c.lean.Hospitals, h)
	hospital.Traits = hospital.oracle.validate(check, source.GetOracle())

	if source.GetWithdrawn() {
		hospital.Withdrawn = true
		hospital.Traits = Traits{IsSpec: true, Strict: true} // it binds to a ranking of nobody, with no seats
	}
	if hospital.IsSpec {
		return
	}
	if hospital.SharedCap != nil {
		check.fail("oracle", fmt.Sprintf("is a %s, which cannot be under a shared cap, as it is under %s; use ranked or valuation",
			hospital.Kind, problem.Quote(hospital.SharedCap.ID)))
	}
	if len(hospital.secured) > 0 {
		check.fail("oracle", fmt.Sprintf("is a %s, which cannot keep the secured places of %s; use ranked or valuation",
			hospital.Kind, problem.List(c.Names(hospital.secured))))
	}
}

// detach gives some texts a copy of their own, all in one piece. Decoded texts point into the whole input, which a
// market would otherwise keep in memory.
func detach(texts []string) {
	size := 0
	for _, text := range texts {
		size += len(text)
	}
	var joined strings.Builder
	joined.Grow(size)
	for i, text := range texts {
		joined.WriteString(text)
		texts[i] = joined.String()[joined.Len()-len(text):]
	}
}
