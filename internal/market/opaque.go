package market

import (
	"cmp"
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// TellsWho reports whether a doctor's id seems to be their name or their address, which could then never be erased.
func TellsWho(doctor *pb.Doctor) bool {
	return strings.ContainsAny(doctor.GetId(), "@ ") || doctor.GetId() == doctor.GetName()
}

// HideIDs gives a new id to each doctor whose own tells who they are, or has no digit, and keeps the old one as a label. It returns the
// new ones by the old. The instance must be of a first round.
func HideIDs(instance *pb.Instance) map[string]string {
	isTaken := map[string]bool{}
	for _, doctor := range instance.GetDoctors() {
		isTaken[doctor.GetId()] = true
	}
	renamed := renaming{}
	number := 0
	for _, doctor := range instance.GetDoctors() {
		old := doctor.GetId()
		if !TellsWho(doctor) && strings.ContainsAny(old, "0123456789") {
			continue
		}
		for isTaken[doctor.GetId()] {
			number++
			doctor.Id = fmt.Sprint("id-", number)
		}
		renamed[old] = doctor.GetId()
		if strings.Contains(old, "@") {
			doctor.Address = cmp.Or(doctor.GetAddress(), old)
		} else {
			doctor.Name = cmp.Or(doctor.GetName(), old)
		}
	}

	for _, family := range instance.GetCouples() {
		renamed.list(family.GetDoctors())
	}
	for _, shared := range instance.GetSharedCaps() {
		renamed.list(shared.GetRanking())
		renamed.keys(shared.GetScores().GetRefused())
	}
	for _, hospital := range instance.GetHospitals() {
		renamed.oracle(hospital.GetOracle())
	}
	return renamed
}

// renaming has new ids that nobody had, so applying it twice to a list that is shared does no harm.
type renaming map[string]string

func (r renaming) list(ids []string) {
	for i, id := range ids {
		ids[i] = cmp.Or(r[id], id)
	}
}

func (r renaming) keys(numbers map[string]float64) {
	for id, number := range numbers {
		if r[id] != "" {
			delete(numbers, id)
			numbers[r[id]] = number
		}
	}
}

func (r renaming) oracle(o *pb.Oracle) {
	r.list(o.GetRanked().GetRanking())
	r.keys(o.GetRanked().GetScores().GetRefused())
	for _, category := range o.GetRanked().GetCategories() {
		r.list(category.GetRanking())
	}
	for _, set := range append(o.GetRanked().GetConflicts(), o.GetValuation().GetConflicts()...) {
		r.list(set.GetDoctors())
	}
	r.keys(o.GetValuation().GetValues())
	r.keys(o.GetValuation().GetBudget().GetCosts())
	for _, position := range o.GetValuation().GetPositions() {
		r.keys(position.GetValues())
	}
	for _, edge := range o.GetValuation().GetForest() {
		edge.Doctor = cmp.Or(r[edge.GetDoctor()], edge.GetDoctor())
	}
	for _, set := range o.GetTable().GetSets() {
		r.list(set.GetDoctors())
	}
}
