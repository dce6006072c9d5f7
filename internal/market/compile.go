package market

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/rules"
)

// Compile validates an instance. It returns a *problem.Error with every problem, or a *limits.Error.
func Compile(instance *pb.Instance, l limits.Limits) (*Market, error) {
	if instance == nil {
		return nil, problem.Missing.Says("is missing").In("instance")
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
		if err := c.compileCouples(); err != nil {
			return nil, err
		}
		c.layOutRankings()
	}
	if err := c.each(len(c.Doctors), c.compileDoctor); err != nil {
		return nil, err
	}
	c.listSecured()
	if err := c.compileCaps(); err != nil {
		return nil, err
	}
	c.compileClashes()
	if err := c.each(len(c.Hospitals), c.compileHospital); err != nil {
		return nil, err
	}
	if c.HasContracts() || slices.ContainsFunc(c.Hospitals, func(h Hospital) bool { return h.OffersContracts() }) {
		if err := c.each(len(c.Doctors), c.checkContracts); err != nil {
			return nil, err
		}
	}
	c.checkFloors()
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
	return c.InRoundOf(instance)
}

// compiler fills in a Market on several cores, each of which has a checker of its own.
type compiler struct {
	*Market
	instance          *pb.Instance
	tagNumbers        map[string]int32
	anyDoctorHasLabel bool
	acceptsNobody     []bool // by hospital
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
	if p := idProblem(c.ID); c.ID != "" && p != nil {
		problems.Add("id", p)
	}
	if p := UnknownField(c.instance); p != nil {
		problems.Add("instance", p)
	}
	checkInstanceLabels(c.instance, problems)
	used := RulesOf(c.Count())
	used[rules.RankedCap] = slices.ContainsFunc(c.SharedCaps, func(shared SharedCap) bool { return shared.ListsAnyone() })
	for _, p := range rules.InMarket.Check(used) {
		problems.Append(p)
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
		check.fail("id", problem.Duplicate.Says("is a duplicate of {first}", element(list, int(first))))
	})
}

func (c *compiler) indexDoctors() error {
	c.Doctors = make([]string, len(c.instance.GetDoctors()))
	for d, doctor := range c.instance.GetDoctors() {
		c.Doctors[d] = doctor.GetId()
	}
	copy(c.Doctors, c.lean.DoctorIDs)
	detach(c.Doctors)
	c.doctorIndex = c.indexIDs("doctors", "{doctor}", c.Doctors)
	return nil
}

// indexHospitals also lays out the doctors' lists, to share the work evenly with indexDoctors.
func (c *compiler) indexHospitals() error {
	ids := make([]string, len(c.instance.GetHospitals()))
	for h, hospital := range c.instance.GetHospitals() {
		ids[h] = hospital.GetId()
	}
	detach(ids)
	c.hospitalIndex = c.indexIDs("hospitals", "{hospital}", ids)
	c.Hospitals = make([]Hospital, len(ids))
	c.acceptsNobody = make([]bool, len(ids))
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
	kind := kindOf(source.GetOracle())
	if kind.empty == nil {
		check.fail("oracle", problem.Missing.Says("is missing; give one of {kinds}", listOfKinds()))
		return
	}
	hospital.Kind = kind.name
	hospital.oracle = kind.empty()
	check.hospital = hospital
	check.deferred = listAt(c.lean.Hospitals, h)
	hospital.Traits = hospital.oracle.validate(check, source.GetOracle())

	if source.GetWithdrawn() {
		hospital.withdraw()
	}
	c.acceptsNobody[h] = hospital.acceptsNobody()
	if hospital.IsSpec && (hospital.SharedCap == nil || !hospital.IsProcedure() && !hospital.PaysSalaries) {
		return
	}
	used := rules.Used{
		rules.NotASpec: !hospital.IsSpec, rules.CannotPutFirst: !hospital.IsSpec && !hospital.Callback.CanChoose(),
		rules.SharedCap: hospital.SharedCap != nil, rules.Secured: len(hospital.secured) > 0,
		rules.Categories: len(hospital.Categories) > 0, rules.CutoffTies: hospital.KeepsTies, rules.Salaries: hospital.PaysSalaries,
	}
	for _, p := range rules.AtHospital.Check(used) {
		if hospital.SharedCap != nil {
			p.With("cap", hospital.SharedCap.ID)
		}
		check.fail(p.Field, p.With("kind", hospital.Kind).With("ids", problem.List(c.Names(hospital.secured))))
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
