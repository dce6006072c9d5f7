package infer

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/problem"
)

// currentPlan returns how the tables are read, as far as that is decided.
func (g *guesser) currentPlan() *layout.Plan {
	p := &layout.Plan{
		Layout: &pb.Layout{DefaultCapacity: g.defaultCapacity()}, IsGuessed: true, HasNamedChoices: len(g.options.GetChoiceColumns()) > 0,
	}
	for _, t := range g.Tables {
		p.Add(layout.Entry{Source: t.Source, Layout: t.Entry(), Notes: g.remarks[t]})
	}
	return p
}

// planOfFormat serves a file whose format fixes its layout, and which holds a whole market.
func (g *guesser) planOfFormat() *layout.Plan {
	p := &layout.Plan{Layout: &pb.Layout{DefaultCapacity: g.defaultCapacity()}}
	hasDoctors := false
	for _, t := range g.Tables {
		entry := layout.Entry{Source: t.Source, Layout: t.Entry()}
		switch isDoctors := t.Format.GetRole() == layout.RoleDoctors; {
		case t.Role == layout.RoleIgnored, p.IsUnfinished:
		case t.Format == nil, isDoctors && hasDoctors:
			g.Fail(problem.Place{Field: t.File, File: t.File},
				problem.RolesUnclear.Says("stands beside a file that holds a whole market; give that file by itself"))
			p.IsUnfinished = true
		default:
			entry.Layout = t.Format
			hasDoctors = hasDoctors || isDoctors
		}
		p.Add(entry)
	}
	return p
}

func (g *guesser) defaultCapacity() *int32 {
	if g.options == nil {
		return nil
	}
	return g.options.DefaultCapacity
}
