package report

import (
	"cmp"
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// Wording is how a verdict speaks of the two sides and of their members.
type Wording struct {
	terms            *pb.Terms
	doctor, hospital func(id string) string
	list             func(names []string) string
}

// ByIDs returns the wording that has matchd's own words and ids, which it joins with list.
func ByIDs(list func(ids []string) string) Wording {
	same := func(id string) string { return id }
	return Wording{terms: new(market.Market).Terms(), doctor: same, hospital: same, list: list}
}

// wordingOf returns the wording that has a market's own words and names.
func wordingOf(m *market.Market) Wording {
	return Wording{
		terms:    m.Terms(),
		doctor:   func(id string) string { return cmp.Or(m.DoctorName(m.LookUpDoctor(id)), id) },
		hospital: func(id string) string { return m.HospitalLabel(m.LookUpHospital(id)) },
		list:     few,
	}
}

func labelsOf(ids []string, nameOf func(id string) string) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = "nowhere" // which a couple's pair may say of a member
		if id != "" {
			names[i] = nameOf(id)
		}
	}
	return names
}

func (w Wording) doctors(ids []string) string   { return w.list(labelsOf(ids, w.doctor)) }
func (w Wording) hospitals(ids []string) string { return w.list(labelsOf(ids, w.hospital)) }

var verdictNames = map[pb.Verdict]string{
	pb.Verdict_VERDICT_STABLE:                  "stable",
	pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE: "stable if substitutable",
	pb.Verdict_VERDICT_UNSTABLE:                "unstable",
}

// VerdictName puts a verdict into a word or two.
func VerdictName(v pb.Verdict) string { return cmp.Or(verdictNames[v], "unknown") }

// Meaning says what a verdict means.
func (w Wording) Meaning(v pb.Verdict) string {
	t := w.terms
	switch v {
	case pb.Verdict_VERDICT_STABLE:
		return fmt.Sprintf("Proved: no %s can do better with %s who would rather be there.", t.GetHospital(), t.GetDoctors())
	case pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE:
		return fmt.Sprintf("Proved, provided that the preferences of the unproved %s are substitutable, as they promised.", t.GetHospitals())
	case pb.Verdict_VERDICT_UNSTABLE:
		return fmt.Sprintf("Some %s or couple can do better with those who would have it, or a rule is broken.", t.GetHospital())
	default:
		return fmt.Sprintf("No block was found, but the unproved %s could not be audited.", t.GetHospitals())
	}
}

// Fact is a text, with a word or two for its kind.
type Fact struct{ Label, Text string }

// Faults puts the evidence against a matching into words.
func (w Wording) Faults(s *pb.Stability) (faults []Fact) {
	for _, block := range s.GetBlocks() {
		hospital := w.hospital(block.GetHospital())
		switch {
		case block.GetBrokenRule() != "":
			faults = append(faults, Fact{"Broken rule", hospital + " " + block.GetBrokenRule()})
		case block.GetSharedCap() != "":
			faults = append(faults, Fact{"Block", fmt.Sprintf("%s would rather have %s, and the cap %s holds a weaker claim",
				hospital, w.doctors(block.GetDoctors()), block.GetSharedCap())})
		case len(block.GetContracts()) > 0:
			offers := labelsOf(block.GetDoctors(), w.doctor)
			for i, contract := range block.GetContracts()[:min(len(offers), len(block.GetContracts()))] {
				offers[i] += " (" + cmp.Or(contract, "plain") + ")"
			}
			faults = append(faults, Fact{"Block", hospital + " would rather have " + w.list(offers)})
		default:
			faults = append(faults, Fact{"Block", hospital + " would rather have " + cmp.Or(w.doctors(block.GetDoctors()), "nobody")})
		}
	}
	for _, block := range s.GetCoupleBlocks() {
		faults = append(faults, Fact{"Block", fmt.Sprintf("the couple %s would rather go to %s, and would be taken",
			strings.Join(labelsOf(block.GetDoctors(), w.doctor), " and "), strings.Join(labelsOf(block.GetHospitals(), w.hospital), " and "))})
	}
	for _, id := range s.GetOverCaps() {
		faults = append(faults, Fact{"Broken rule", "the shared cap " + id + " is over its seats"})
	}
	for _, id := range s.GetCapsUnderFloor() {
		faults = append(faults, Fact{"Broken rule", "the shared cap " + id + " is under its floor"})
	}
	if len(s.GetUnwilling()) > 0 {
		faults = append(faults, Fact{"Unwilling", w.doctors(s.GetUnwilling())})
	}
	return faults
}
