package market

import (
	"cmp"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
)

// Size is how much of an instance has been seen. An upload adds each part as it arrives, so that
// one past a limit is refused early.
type Size struct {
	doctors, hospitals, callbacks, entries int64
}

// Add counts an instance or a part of one, and returns a *limits.Error if a limit is now passed.
func (s *Size) Add(part *pb.Instance, l limits.Limits) error {
	past := func(limit limits.Limit, n int, list string, i int64) error {
		if int64(n) <= limit.Value {
			return nil
		}
		return &limits.Error{Limit: limit, Place: fmt.Sprintf("%s[%d]", list, i)}
	}
	for _, d := range part.GetDoctors() {
		longest := len(d.GetId())
		for _, tag := range d.GetTags() {
			longest = max(longest, len(tag))
		}
		if err := cmp.Or(past(l.IDBytes, longest, "doctors", s.doctors), past(l.Tags, len(d.GetTags()), "doctors", s.doctors)); err != nil {
			return err
		}
		s.doctors++
		s.entries += int64(len(d.GetRanking()) + len(d.GetTags()))
	}
	for _, h := range part.GetHospitals() {
		rows := len(h.GetOracle().GetTable().GetSets())
		if err := cmp.Or(past(l.IDBytes, len(h.GetId()), "hospitals", s.hospitals), past(l.TableRows, rows, "hospitals", s.hospitals)); err != nil {
			return err
		}
		s.hospitals++
		s.entries += int64(entriesOf(h.GetOracle()))
		if h.GetOracle().GetCallback() != nil {
			s.callbacks++
		}
	}
	return cmp.Or(l.Doctors.Check(s.doctors), l.Hospitals.Check(s.hospitals), l.Callbacks.Check(s.callbacks), l.Entries.Check(s.entries))
}

func entriesOf(o *pb.Oracle) int {
	r := o.GetRanked()
	v := o.GetValuation()
	n := len(r.GetRanking()) + len(r.GetQuotas()) + len(r.GetReserves()) +
		len(v.GetValues()) + len(v.GetQuotas()) + len(v.GetBudget().GetCosts()) + 3*len(v.GetForest())
	for _, g := range v.GetGroups() {
		n += 1 + len(g.GetMarginals())
	}
	for _, p := range v.GetPositions() {
		n += 1 + len(p.GetValues())
	}
	for _, c := range v.GetConflicts() {
		n += 1 + len(c.GetDoctors())
	}
	for _, row := range o.GetTable().GetSets() {
		n += 1 + len(row.GetDoctors())
	}
	return n
}

// checkMemberships bounds how often a hospital may count an applicant under a tag. A run keeps each
// such membership, and they can number far more than the entries that imply them.
func (m *Market) checkMemberships(entries limits.Limit) error {
	var memberships int64
	for d := int32(0); m.tagStart != nil && int(d) < len(m.Doctors); d++ {
		memberships += int64(len(m.Ranking(d)) * len(m.tagsOf(d)))
	}
	if memberships <= entries.Value {
		return nil
	}
	memberships = 0
	for d := range int32(len(m.Doctors)) {
		for _, h := range m.Ranking(d) {
			if rules := m.Hospitals[h].rules; rules != nil {
				memberships += int64(min(len(rules.byTag), len(m.tagsOf(d))))
			}
		}
	}
	if memberships > entries.Value {
		return &limits.Error{Limit: entries, Place: "the tags that hospitals count, over all applications"}
	}
	return nil
}
