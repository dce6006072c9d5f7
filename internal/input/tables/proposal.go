package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// currentPlan returns how the tables are read, as far as that is decided.
func (g *guesser) currentPlan() *plan {
	p := &plan{
		layout: &pb.Layout{DefaultCapacity: g.defaultCapacity()}, isGuessed: true, hasNamedChoices: len(g.options.GetChoiceColumns()) > 0,
	}
	for _, t := range g.tables {
		p.add(planEntry{source: t.source, layout: t.entry(), notes: g.remarks[t]})
	}
	return p
}

// planOfFormat serves a file whose format fixes its layout, and which holds a whole market.
func (g *guesser) planOfFormat() *plan {
	p := &plan{layout: &pb.Layout{DefaultCapacity: g.defaultCapacity()}}
	hasDoctors := false
	for _, t := range g.tables {
		entry := planEntry{source: t.source, layout: t.entry()}
		switch isDoctors := t.format.GetRole() == roleDoctors; {
		case t.role == roleIgnored, p.isUnfinished:
		case t.format == nil, isDoctors && hasDoctors:
			g.fail(problem.Place{Field: t.file, File: t.file},
				problem.RolesUnclear.Says("stands beside a file that holds a whole market; give that file by itself"))
			p.isUnfinished = true
		default:
			entry.layout = t.format
			hasDoctors = hasDoctors || isDoctors
		}
		p.add(entry)
	}
	return p
}

func (g *guesser) defaultCapacity() *int32 {
	if g.options == nil {
		return nil
	}
	return g.options.DefaultCapacity
}

// confirmCouples refuses a column of partners that may not mean couples, unless the two always choose alike. Under
// "Partner" may stand someone to work with, and two such lists are not meant to pair up.
func (g *guesser) confirmCouples() {
	for _, t := range g.tablesAbout(aboutDoctors) {
		c := t.columnFor(usePartner)
		if c == noColumn || t.columns[c].words.has(coupleWords) || wordsOf(t.stem()).has(coupleWords) {
			continue
		}
		for _, couple := range tryCouples(g.currentPlan()) {
			isApart := func(pair *pb.HospitalPair) bool { return pair.GetHospitals()[0] != pair.GetHospitals()[1] }
			if slices.ContainsFunc(couple.GetRanking(), isApart) {
				t.columns[c].use = unused
				g.refuseColumn(t, c, problem.NoUse.Says("joins {ids}, whose choices differ. As a couple, "+
					"their first choices would make their first pair, and so on", problem.List(couple.GetDoctors())), usePartner)
			}
		}
	}
}
