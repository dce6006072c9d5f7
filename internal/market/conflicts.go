package market

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// conflicts is lists of doctors, of each of which a hospital takes one at most.
type conflicts []oracle.Set

func countConflicts(lists []*pb.DoctorSet) (entries int) {
	for _, list := range lists {
		entries += 1 + len(list.GetDoctors())
	}
	return entries
}

func validateConflicts(c *checker, field string, lists []*pb.DoctorSet) (compiled conflicts) {
	for i, list := range lists {
		c.within(field, i, func() {
			c.checkKnownFields("", list)
			compiled = append(compiled, oracle.SetOf(c.doctors(".doctors", list.GetDoctors())...))
		})
	}
	return compiled
}

func (lists conflicts) digest(w *digestWriter) {
	w.count(len(lists))
	for _, list := range lists {
		w.list(list)
	}
}

func (lists conflicts) bind(b *Binder, spec *oracle.Spec) {
	for _, list := range lists {
		spec.Groups = append(spec.Groups, oracle.Group{Members: b.SetOf(list), Max: 1})
	}
}
