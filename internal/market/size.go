package market

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
)

// Size is how much of an instance has been seen. An upload adds each part as it arrives, so that
// one past a limit is refused early.
type Size struct {
	doctors, hospitals, callbacks, caps, clashes, entries int64
}

// entriesPerPlace is how many would take as much memory as a held place, with its share of a second market.
const entriesPerPlace = 8

// Add counts an instance or a part of one, and returns a *limits.Error if a limit is now passed.
func (s *Size) Add(part *pb.Instance, l limits.Limits) error {
	for _, doctor := range part.GetDoctors() {
		if err := s.addDoctor(doctor, &l); err != nil {
			return err
		}
	}
	for _, hospital := range part.GetHospitals() {
		if err := s.addHospital(hospital, &l); err != nil {
			return err
		}
	}
	for _, shared := range part.GetSharedCaps() {
		if err := checkElement(&l.IDBytes, len(shared.GetId()), "sharedCaps", s.caps); err != nil {
			return err
		}
		s.caps++
		s.entries += int64(1 + len(shared.GetHospitals()) + len(shared.GetRanking()))
	}
	for _, clash := range part.GetClashes() {
		if err := checkElement(&l.IDBytes, len(clash.GetId()), "clashes", s.clashes); err != nil {
			return err
		}
		s.clashes++
		s.entries += int64(1 + len(clash.GetHospitals()))
	}
	for _, couple := range part.GetCouples() {
		s.entries += int64(1 + len(couple.GetDoctors()) + max(2, len(couple.GetDoctors()))*len(couple.GetRanking()))
	}

	s.entries += entriesPerPlace * int64(len(part.GetHeld()))
	for _, round := range part.GetHistory().GetRounds() {
		ids := len(round.GetWithdrawnDoctors()) + len(round.GetWithdrawnHospitals()) + len(round.GetAddedDoctors()) + len(round.GetAccepted())
		places := 1 + len(round.GetDeclined()) + len(round.GetAdmitted()) + len(round.GetMovedFrom()) + len(round.GetSeats())
		s.entries += int64(ids + entriesPerPlace*places)
	}
	if err := l.Doctors.Check(s.doctors); err != nil {
		return err
	}
	if err := l.Hospitals.Check(s.hospitals); err != nil {
		return err
	}
	if err := l.Callbacks.Check(s.callbacks); err != nil {
		return err
	}
	return l.Entries.Check(s.entries)
}

// Entries counts the entries seen, and each doctor and hospital as the several that would take as much memory.
func (s *Size) Entries() int64 {
	const entriesPerMessage = 10
	return s.entries + entriesPerMessage*(s.doctors+s.hospitals)
}

func (s *Size) addDoctor(doctor *pb.Doctor, l *limits.Limits) error {
	longest := len(doctor.GetId())
	for _, tag := range doctor.GetTags() {
		longest = max(longest, len(tag))
	}
	for _, contract := range doctor.GetContracts() {
		longest = max(longest, len(contract))
	}
	mostTags := len(doctor.GetTags())
	for _, at := range doctor.GetTagsAt() {
		for _, tag := range at.GetTags() {
			longest = max(longest, len(tag))
		}
		mostTags = max(mostTags, len(at.GetTags()))
		s.entries += int64(1 + len(at.GetTags()))
	}
	if err := checkElement(&l.IDBytes, longest, "doctors", s.doctors); err != nil {
		return err
	}
	if err := checkElement(&l.Tags, mostTags, "doctors", s.doctors); err != nil {
		return err
	}
	s.doctors++
	s.entries += int64(len(doctor.GetRanking()) + len(doctor.GetTags()) + len(doctor.GetContracts()))
	s.entries += int64(min(max(doctor.GetTickets(), 1), mostTickets) - 1) // Each costs about as much time as an entry.
	if doctor.GetSecured() != "" {
		s.entries++
	}
	return nil
}

func (s *Size) addHospital(hospital *pb.Hospital, l *limits.Limits) error {
	var size oracleSize
	if kind := kindOf(hospital.GetOracle()); kind.count != nil { // without one, Compile refuses it
		size = kind.count(hospital.GetOracle())
	}
	if err := checkElement(&l.IDBytes, max(len(hospital.GetId()), size.longestID), "hospitals", s.hospitals); err != nil {
		return err
	}
	if err := checkElement(&l.TableRows, size.tableRows, "hospitals", s.hospitals); err != nil {
		return err
	}
	s.hospitals++
	s.entries += int64(size.entries)
	s.callbacks += int64(size.callbacks)
	return nil
}

// checkElement checks a limit that applies to one element of a list.
func checkElement(limit *limits.Limit, n int, list string, i int64) error {
	if int64(n) <= limit.Value {
		return nil
	}
	return &limits.Error{Limit: *limit, Place: fmt.Sprintf("%s[%d]", list, i)}
}

// checkMemberships bounds how often a hospital may count an applicant under a tag. A run keeps each
// such membership, and they can number far more than the entries that imply them.
func (m *Market) checkMemberships(entries limits.Limit) error {
	var inCategories int64 // A category may have a line of its own.
	if slices.ContainsFunc(m.Hospitals, func(h Hospital) bool { return len(h.Categories) > 0 }) {
		for _, h := range m.Choices {
			inCategories += int64(len(m.Hospitals[h].Categories))
		}
	}
	if inCategories > entries.Value {
		return &limits.Error{Limit: entries, Place: "the categories of hospitals, over all applications"}
	}
	if m.tagStart == nil {
		return nil
	}
	// A rough bound is much quicker to find, and nearly always enough.
	var memberships int64
	for d := range int32(len(m.Doctors)) {
		memberships += int64(len(m.Ranking(d)) * len(m.tagsOf(d)))
	}
	if memberships <= entries.Value {
		return nil
	}

	memberships = 0
	for d := range int32(len(m.Doctors)) {
		for _, h := range m.Ranking(d) {
			memberships += int64(min(len(m.Hospitals[h].tagRules), len(m.tagsOf(d))))
		}
	}
	if memberships > entries.Value {
		return &limits.Error{Limit: entries, Place: "the tags that hospitals count, over all applications"}
	}
	return nil
}
