package result

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// NoteStandIns records, in a result that is not yet shared, the callback hospitals that the organiser went on without.
func (r *Result) NoteStandIns(standIns []*pb.StandIn) {
	r.Overview.StandIns = standIns
	for _, standIn := range standIns {
		h := r.Market.LookUpHospital(standIn.GetHospital())
		if h < 0 { // A result's file may have been edited.
			continue
		}
		name := r.Market.HospitalLabel(h)
		warning := problem.StandIn.Says(`"{name}" did not give all its answers, so the organiser gave an order in its place; `+
			"the verdict goes by that order and by what it did answer", name)
		if standIn.GetClosed() {
			warning = problem.StandIn.Says(`"{name}" did not give all its answers, so the organiser closed it; `+
				"the verdict takes it to want nobody", name)
		}
		warning.As(problem.IsWarning)
		r.Warnings = append(r.Warnings, warning)
		r.Overview.Warnings = append(r.Overview.Warnings, warning.Text())
	}
}

// StandInAt returns how the organiser went on without a hospital, or nil if they did not.
func (r *Result) StandInAt(hospital string) *pb.StandIn {
	for _, standIn := range r.Overview.GetStandIns() {
		if standIn.GetHospital() == hospital {
			return standIn
		}
	}
	return nil
}
