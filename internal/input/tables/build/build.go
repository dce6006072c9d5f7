// Package build makes an instance from tables to which a layout has been applied. It guesses nothing.
package build

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
)

// builder makes the instance from tables whose columns all have their uses. It guesses nothing.
type builder struct {
	*layout.Reading
	plan     *layout.Plan
	limits   limits.Limits
	instance *pb.Instance
	// oracles holds each hospital's oracle as a ranked one, until writeOracles decides its kind.
	oracles []*pb.Ranked

	// sharedCaps is in the order of Caps, with nil for one that no hospital is under.
	sharedCaps []*pb.SharedCap

	// These are by hospital.
	priorities  rankings
	capOf       []*pb.SharedCap
	budgets     []*float64
	isPrivate   []bool
	goesByScore []bool // which all hospitals share, after any whom it lists
	thresholds  []threshold
	salaries    []map[string]float64
	byScore     []bool // the keys of its priorities are scores, of which the higher is the better

	// contractIn gives the terms that a choice such as "Oak (funded)" names, by its folded text.
	contractIn map[string]string
	grades     grades
	// ofCategories has the rankings that some categories have of their own, by hospital.
	ofCategories map[int][]categoryRanking

	clashing map[string]bool // the hospitals of each clash so far
	blamed   map[problem.Place]bool

	// These are by doctor.
	applications rankings
	familyOf     []*family // nil for a single
	securedAt    []int
	scores       []*float64 // shared by the hospitals
	scoreOrder   layout.Direction
	scoreName    string // empty if the scores are words
}

// Instance returns the market in some tables, to which a plan has been applied. The error is a limit's; other
// problems go to the reading's report.
func Instance(reading *layout.Reading, p *layout.Plan, l limits.Limits) (*pb.Instance, error) {
	b := newBuilder(reading, p)
	b.limits = l
	b.refuseErrorValues()
	if b.HasProblem(problem.Malformed) { // Each would be reported again, as whatever it was taken for.
		return b.instance, nil
	}
	b.readLabels()
	b.readCaps()
	b.readWithdrawnAndPrivate()
	b.budgets = b.readAmounts(layout.AboutHospitals, layout.UseBudget, b.Hospitals)
	b.readSalaries()
	b.readGrades()
	b.readSeats()
	b.readTagRules()
	b.readPriorityTags()
	b.readCategories()
	b.readTags()
	b.readTickets()
	b.readPlaces()
	b.readFloors()
	b.nameContracts()

	b.readApplications()
	b.readSecuredPlaces()
	b.listWhoDidNotAnswer()
	b.writeApplications()

	b.readScores()
	if err := b.checkRosterFits(); err != nil {
		return nil, err
	}
	b.readPriorities()
	if err := b.applyExclusions(); err != nil {
		return nil, err
	}
	if err := b.readConflicts(); err != nil {
		return nil, err
	}
	b.writeOracles()
	b.writeCategoryRankings()
	if !b.Failed() {
		b.checkForMisreading()
	}
	return b.instance, nil
}

// TryCouples returns the couples that a plan would make, and reports nothing.
func TryCouples(p *layout.Plan) []*pb.Couple {
	reading, canBuild := p.Apply(&findings.Report{})
	if !canBuild {
		return nil
	}
	b := newBuilder(reading, p)
	b.readApplications()
	b.writeApplications()
	return b.instance.GetCouples()
}

// TryTags returns the tags that the rules in some tables count, and reports nothing. From then on the reading knows each
// hospital by its names with terms too.
func TryTags(reading *layout.Reading) CountedTags {
	b := &builder{Reading: reading.Quietly(), plan: &layout.Plan{}, oracles: newOracles(len(reading.Hospitals.IDs))}
	for _, t := range b.TablesIn(layout.RoleHospitalDetails) {
		b.readDetailOwners(t, b.Hospitals)
	}
	b.readTagRules()
	b.readPriorityTags()
	b.readSalaries()
	forAll, byHospital := b.readCategoryRows()
	for h, oracle := range b.oracles {
		for _, row := range slices.Concat(forAll, byHospital[h]) {
			oracle.Categories = append(oracle.Categories, row.Category)
		}
	}
	b.nameContracts()
	return unifyRuleTags(b.oracles)
}

// newBuilder lists the doctors and the hospitals.
func newBuilder(r *layout.Reading, p *layout.Plan) *builder {
	b := &builder{Reading: r, plan: p, ofCategories: map[int][]categoryRanking{}, blamed: map[problem.Place]bool{}}
	b.clashing = map[string]bool{}
	b.readAllOwners()

	b.instance = &pb.Instance{Title: p.Layout.GetTitle(), Terms: p.Layout.GetTerms()}
	b.oracles = newOracles(len(r.Hospitals.IDs))
	b.capOf = make([]*pb.SharedCap, len(r.Hospitals.IDs))
	b.thresholds = make([]threshold, len(r.Hospitals.IDs))
	b.byScore = make([]bool, len(r.Hospitals.IDs))
	b.familyOf = make([]*family, len(r.Doctors.IDs))
	b.securedAt = slices.Repeat([]int{layout.Nobody}, len(r.Doctors.IDs))
	for _, id := range r.Doctors.IDs {
		b.instance.Doctors = append(b.instance.Doctors, &pb.Doctor{Id: id})
	}
	for _, id := range r.Hospitals.IDs {
		b.instance.Hospitals = append(b.instance.Hospitals, &pb.Hospital{Id: id})
	}
	return b
}

func (b *builder) readApplications() {
	b.readFamilies()
	b.applications = b.readRankings(layout.AboutDoctors, b.Doctors, b.Hospitals, func(d int) bool { return b.familyOf[d] != nil })
}

func newOracles(count int) []*pb.Ranked {
	oracles := make([]*pb.Ranked, count)
	for h := range oracles {
		oracles[h] = &pb.Ranked{}
	}
	return oracles
}

// readWithdrawnAndPrivate reads who has withdrawn, and who is private.
func (b *builder) readWithdrawnAndPrivate() {
	for d, hasWithdrawn := range b.readAnswers(layout.AboutDoctors, layout.UseWithdrawn, b.Doctors) {
		b.instance.Doctors[d].Withdrawn = hasWithdrawn
	}
	for h, hasWithdrawn := range b.readAnswers(layout.AboutHospitals, layout.UseWithdrawn, b.Hospitals) {
		b.instance.Hospitals[h].Withdrawn = hasWithdrawn
	}
	b.isPrivate = b.readAnswers(layout.AboutHospitals, layout.UsePrivate, b.Hospitals)
}

// writeOracles gives each hospital its kind of oracle.
func (b *builder) writeOracles() {
	sizes := b.readAmounts(layout.AboutDoctors, layout.UseSize, b.Doctors)
	if b.AnyHas(layout.AboutDoctors, layout.UseSize) != b.AnyHas(layout.AboutHospitals, layout.UseBudget) {
		b.Fail(findings.InTheLayout, problem.BadLayout.Says("the {doctors}' `size` and the {hospitals}' `budget` go together"))
		return
	}
	for h, hospital := range b.instance.GetHospitals() {
		ranked := b.oracles[h]
		ranked.Ranking, ranked.Ranks = b.priorities.lists[h].ranking(b.Doctors)
		hasAdmissions := len(ranked.GetPriorities())+len(ranked.GetCategories()) > 0 || ranked.GetCutoffTies() != 0
		switch {
		case hasAdmissions && (b.isPrivate[h] || b.isValuation(h)):
			b.Fail(findings.InTheFiles, problem.NotCombinable.Says(`"{id}" has priorities, categories or a rule for ties, which need a ranking, `+
				"and so cannot have a budget or salaries, or answer by callback", hospital.GetId()))
		case b.isPrivate[h]:
			hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: b.callbackOf(h)}}
		case b.isValuation(h):
			hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: b.valuationOf(h, sizes)}}
		default:
			ranked.Scores = b.scoresOfHospital(h)
			hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}
		}
	}
}

// callbackOf holds a private hospital to its seats, and refuses the rules that only an uploaded hospital can be held to.
func (b *builder) callbackOf(h int) *pb.Callback {
	ranked := b.oracles[h]
	for _, rule := range []struct {
		isUsed bool
		use    layout.Use
		name   string
	}{
		{ranked.GetMinimum() > 1, layout.UseMinimum, "a minimum"},
		{len(ranked.GetQuotas()) > 0, layout.UseQuotas, "a quota"},
		{len(ranked.GetReserves()) > 0, layout.UseReserves, "reserved seats"},
		{b.budgets[h] != nil, layout.UseBudget, "a budget"},
		{b.salaries[h] != nil, layout.UseSalaries, "salaries"},
		{b.capOf[h] != nil, layout.UsePrivate, "a limit that it shares with others"},
	} {
		if rule.isUsed {
			b.refuseMissing(layout.AboutHospitals, rule.use, h, problem.NotCombinable.Says(
				`"{id}" chooses in private, so it can be held to its seats but not to {rule}; take that away, or let it give a ranking`,
				b.Hospitals.IDs[h], rule.name))
		}
	}

	callback := &pb.Callback{Capacity: ranked.Capacity}
	if b.plan.Layout.GetCommittees() {
		callback.Answers = []pb.Callback_Answer{pb.Callback_ANSWER_CHOOSE}
	}
	return callback
}

// applies reports whether a doctor ranks a hospital.
func (b *builder) applies(d, h int) bool {
	return slices.ContainsFunc(b.applications.lists[d], func(entry preference) bool { return entry.other == h })
}
