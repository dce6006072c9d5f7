package market

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// Labels are for people. None of them changes the matching, the lottery or the digest.

// maxLabelBytes bounds each label.
const maxLabelBytes = 1024

const mostDescribedPriorities = 256

func labelTooLong() *problem.Problem {
	return problem.OutOfRange.Says("is longer than {limit} bytes", fmt.Sprint(maxLabelBytes))
}

func (c *checker) checkLabel(field, label string) {
	if len(label) > maxLabelBytes {
		c.fail(field, labelTooLong())
	}
}

// checkInstanceLabels checks the labels of the whole instance.
func checkInstanceLabels(instance *pb.Instance, problems *problem.Error) {
	terms := instance.GetTerms()
	for _, label := range []struct{ field, text string }{
		{"title", instance.GetTitle()},
		{"terms.doctor", terms.GetDoctor()},
		{"terms.doctors", terms.GetDoctors()},
		{"terms.hospital", terms.GetHospital()},
		{"terms.hospitals", terms.GetHospitals()},
	} {
		if len(label.text) > maxLabelBytes {
			problems.Add(label.field, labelTooLong())
		}
	}
	for _, tag := range slices.Sorted(maps.Keys(terms.GetPriorities())) {
		if max(len(tag), len(terms.GetPriorities()[tag])) > maxLabelBytes {
			problems.Add("terms.priorities", labelTooLong())
		}
	}
	if count := len(terms.GetPriorities()); count > mostDescribedPriorities {
		problems.Add("terms.priorities", problem.OutOfRange.Says("has more than {limit}", fmt.Sprint(mostDescribedPriorities)))
	}
	if p := UnknownField(terms); p != nil {
		problems.Add("terms", p)
	}
}

// labels is what a market keeps of them, beside its title and its hospitals' names.
type labels struct {
	terms *pb.Terms // as given, so perhaps nil
	// These are by doctor, and nil if no doctor has one.
	doctorNames, addresses []string
	// hospitalsNamed counts the hospitals that have each name, or that id and no name.
	hospitalsNamed func() map[string]int
}

func (c *compiler) keepLabels() {
	c.terms = proto.CloneOf(c.instance.GetTerms())
	if c.anyDoctorHasLabel {
		c.doctorNames = labelsOf(c.instance.GetDoctors(), (*pb.Doctor).GetName)
		c.addresses = labelsOf(c.instance.GetDoctors(), (*pb.Doctor).GetAddress)
	}
	hospitals := c.Hospitals
	c.hospitalsNamed = sync.OnceValue(func() map[string]int {
		counts := make(map[string]int, len(hospitals))
		for h := range hospitals {
			counts[cmp.Or(hospitals[h].Name, hospitals[h].ID)]++
		}
		return counts
	})
}

func labelsOf(doctors []*pb.Doctor, labelOf func(*pb.Doctor) string) (all []string) {
	for d, doctor := range doctors {
		label := labelOf(doctor)
		if label == "" {
			continue
		}
		if all == nil {
			all = make([]string, len(doctors))
		}
		all[d] = label
	}
	detach(all)
	return all
}

// Terms returns the words for the two sides, with every default filled in.
func (m *Market) Terms() *pb.Terms {
	doctor := cmp.Or(m.terms.GetDoctor(), "doctor")
	hospital := cmp.Or(m.terms.GetHospital(), "hospital")
	return &pb.Terms{
		Doctor:     doctor,
		Doctors:    cmp.Or(m.terms.GetDoctors(), doctor+"s"),
		Hospital:   hospital,
		Hospitals:  cmp.Or(m.terms.GetHospitals(), hospital+"s"),
		Priorities: maps.Clone(m.terms.GetPriorities()),
	}
}

// HasLabels reports whether either side has a word of its own, or anyone a name.
func (m *Market) HasLabels() bool {
	return m.terms.GetDoctor()+m.terms.GetHospital() != "" || m.doctorNames != nil ||
		slices.ContainsFunc(m.Hospitals, func(h Hospital) bool { return h.Name != "" })
}

// RemoveLabels leaves in an instance only what the digest covers, and its id.
func RemoveLabels(instance *pb.Instance) {
	instance.Title = ""
	instance.Terms = nil
	for _, doctor := range instance.GetDoctors() {
		doctor.Name = ""
		doctor.Address = ""
	}
	for _, hospital := range instance.GetHospitals() {
		hospital.Name = ""
		if ranked := hospital.GetOracle().GetRanked(); ranked != nil {
			ranked.Scores = nil
		}
	}
	for _, shared := range instance.GetSharedCaps() {
		shared.Scores = nil
	}
}

// CountApplicants writes a number of doctors as an applicant would read it, such as "9 pupils".
func (m *Market) CountApplicants(count int) string {
	word := cmp.Or(m.terms.GetDoctor(), "applicant")
	if count != 1 {
		word = cmp.Or(m.terms.GetDoctors(), word+"s")
	}
	return fmt.Sprint(count, " ", word)
}

// DescribePriority returns words that follow those, such as "from the walk zone".
func (m *Market) DescribePriority(tag string) string {
	return cmp.Or(m.terms.GetPriorities()[tag], `in the group "`+tag+`"`)
}

// DoctorName returns a doctor's name, if they have one.
func (m *Market) DoctorName(d int32) string {
	if m.doctorNames == nil {
		return ""
	}
	return m.doctorNames[d]
}

// Address returns a doctor's address, if they have one.
func (m *Market) Address(d int32) string {
	if m.addresses == nil {
		return ""
	}
	return m.addresses[d]
}

// HospitalLabel returns what a person calls a hospital: its name, with its id if that is needed to tell it from another.
func (m *Market) HospitalLabel(h int32) string {
	hospital := &m.Hospitals[h]
	switch {
	case hospital.Name == "":
		return hospital.ID
	case m.hospitalsNamed()[hospital.Name] > 1:
		return hospital.Name + " (" + hospital.ID + ")"
	default:
		return hospital.Name
	}
}
