package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
)

// builder makes the instance from tables whose columns all have their uses. It guesses nothing.
type builder struct {
	*reader
	plan     *plan
	limits   limits.Limits
	instance *pb.Instance
	// oracles holds each hospital's oracle as a ranked one, until writeOracles decides its kind.
	oracles []*pb.Ranked

	// sharedCaps is in the order of reader.caps, with nil for one that no hospital is under.
	sharedCaps []*pb.SharedCap

	// These are by hospital.
	priorities rankings
	capOf      []*pb.SharedCap
	budgets    []*float64
	isPrivate  []bool
	thresholds []threshold
	byScore    []bool // the keys of its priorities are scores, of which the higher is the better

	// These are by doctor.
	applications rankings
	partnerOf    []int
	partnerCells map[int]cellAt // where the earlier of each couple was given their partner
	securedAt    []int
	scores       []*float64 // shared by the hospitals
	scoreOrder   direction
	scoreName    string // empty if the scores are words
}

// buildInstance returns the market in some tables, to which a plan has been applied. The error is a limit's; other
// problems go to the reading's report.
func buildInstance(reading *reader, p *plan, l limits.Limits) (*pb.Instance, error) {
	b := newBuilder(reading, p)
	b.limits = l
	b.readLabels()
	b.readCaps()
	b.readWithdrawnAndPrivate()
	b.budgets = b.readAmounts(aboutHospitals, useBudget, b.hospitals)
	b.readSeats()
	b.readTagRules(b.oracles)
	b.readTags()

	b.readApplications()
	b.readSecuredPlaces()
	b.writeApplications()

	b.readScores()
	b.readPriorities()
	if err := b.applyExclusions(); err != nil {
		return nil, err
	}
	if err := b.readConflicts(); err != nil {
		return nil, err
	}
	b.writeOracles()
	if !b.failed() {
		b.checkForMisreading()
	}
	return b.instance, nil
}

// tryCouples returns the couples that a plan would make, and reports nothing.
func tryCouples(p *plan) []*pb.Couple {
	reading, canBuild := p.apply(&report{})
	if !canBuild {
		return nil
	}
	b := newBuilder(reading, p)
	b.readApplications()
	b.writeApplications()
	return b.instance.GetCouples()
}

// tryTags returns the tags that the quotas and reserves in some tables count, and reports nothing.
func tryTags(reading *reader) countedTags {
	oracles := newOracles(len(reading.hospitals.ids))
	(&builder{reader: reading.quietly()}).readTagRules(oracles)
	return unifyRuleTags(oracles)
}

// newBuilder lists the doctors and the hospitals.
func newBuilder(r *reader, p *plan) *builder {
	b := &builder{reader: r, plan: p}
	b.readAllOwners()

	b.instance = &pb.Instance{Title: p.layout.GetTitle(), Terms: p.layout.GetTerms()}
	b.oracles = newOracles(len(r.hospitals.ids))
	b.capOf = make([]*pb.SharedCap, len(r.hospitals.ids))
	b.thresholds = make([]threshold, len(r.hospitals.ids))
	b.byScore = make([]bool, len(r.hospitals.ids))
	b.partnerOf = slices.Repeat([]int{nobody}, len(r.doctors.ids))
	b.partnerCells = map[int]cellAt{}
	b.securedAt = slices.Repeat([]int{nobody}, len(r.doctors.ids))
	for _, id := range r.doctors.ids {
		b.instance.Doctors = append(b.instance.Doctors, &pb.Doctor{Id: id})
	}
	for _, id := range r.hospitals.ids {
		b.instance.Hospitals = append(b.instance.Hospitals, &pb.Hospital{Id: id})
	}
	return b
}

func (b *builder) readApplications() {
	b.readPartners()
	b.applications = b.readRankings(aboutDoctors, b.doctors, b.hospitals, func(d int) bool { return b.partnerOf[d] != nobody })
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
	for d, hasWithdrawn := range b.readAnswers(aboutDoctors, useWithdrawn, b.doctors) {
		b.instance.Doctors[d].Withdrawn = hasWithdrawn
	}
	for h, hasWithdrawn := range b.readAnswers(aboutHospitals, useWithdrawn, b.hospitals) {
		b.instance.Hospitals[h].Withdrawn = hasWithdrawn
	}
	b.isPrivate = b.readAnswers(aboutHospitals, usePrivate, b.hospitals)
}

// writeOracles gives each hospital its kind of oracle.
func (b *builder) writeOracles() {
	sizes := b.readAmounts(aboutDoctors, useSize, b.doctors)
	if b.anyHas(aboutDoctors, useSize) != b.anyHas(aboutHospitals, useBudget) {
		b.fail(inTheLayout, problem.BadLayout.Says("the {doctors}' `size` and the {hospitals}' `budget` go together"))
		return
	}
	for h, hospital := range b.instance.GetHospitals() {
		ranked := b.oracles[h]
		ranked.Ranking, ranked.Ranks = b.priorities.lists[h].ranking(b.doctors)
		switch {
		case b.isPrivate[h]:
			hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: b.newCallback()}}
		case b.budgets[h] != nil:
			hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: b.valuationOf(h, sizes)}}
		default:
			ranked.Scores = b.scoresOfHospital(h)
			hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}
		}
	}
}

func (b *builder) newCallback() *pb.Callback {
	if b.plan.layout.GetCommittees() {
		return &pb.Callback{Answers: []pb.Callback_Answer{pb.Callback_ANSWER_CHOOSE}}
	}
	return &pb.Callback{}
}

// applies reports whether a doctor ranks a hospital.
func (b *builder) applies(d, h int) bool {
	return slices.ContainsFunc(b.applications.lists[d], func(entry preference) bool { return entry.other == h })
}
