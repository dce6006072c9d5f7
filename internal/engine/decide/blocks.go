package decide

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/logic"
	"github.com/matchd/matchd/internal/oracle"
)

// ruleOut adds a clause for each block of a solution. It says that something must change on which the block depends.
func (e *encoding) ruleOut(stability *pb.Stability, isTrue func(logic.Literal) bool) {
	m := e.market
	change := func(facts []logic.Literal) {
		for i, l := range facts {
			if isTrue(l) {
				facts[i] = l.Not()
			}
		}
		e.Require(facts...)
	}
	for _, block := range stability.GetBlocks() {
		h := m.LookUpHospital(block.GetHospital())
		facts := e.heldAround(h)
		for _, applicant := range m.Pools[h] {
			// What a procedure chooses may turn on anyone who applies, or who does not.
			wants := e.wants[applicant.Application]
			if oracle.IsProcedural(m.Preferences[h]) || isTrue(wants) && slices.Contains(block.GetDoctors(), m.Doctors[applicant.Doctor]) {
				facts = append(facts, wants)
			}
		}
		change(facts)
	}
	for _, block := range stability.GetCoupleBlocks() {
		facts := slices.Clone(e.families[m.CoupleOf(m.LookUpDoctor(block.GetDoctors()[0])).Number].from)
		for _, id := range block.GetHospitals() {
			if id != "" {
				facts = append(facts, e.heldAround(m.LookUpHospital(id))...)
			}
		}
		change(facts)
	}
}

// heldAround returns the literals that say whom a hospital holds, and whom those under its cap do.
func (e *encoding) heldAround(h int32) (held []logic.Literal) {
	around := []int32{h}
	if shared := e.market.Hospitals[h].SharedCap; shared != nil {
		around = shared.Hospitals
	}
	for _, each := range around {
		held = append(held, ofPool(e.market.Pools[each], e.held)...)
	}
	return held
}
