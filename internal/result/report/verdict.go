package report

import (
	"cmp"
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Verdict puts a verdict into a word or two, and says what it means.
func Verdict(v pb.Verdict) (name, meaning string) {
	switch v {
	case pb.Verdict_VERDICT_STABLE:
		return "stable", "Proved: no hospital can do better with doctors who would rather be there."
	case pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE:
		return "stable if substitutable", "Proved, provided that the unproved hospitals' preferences are substitutable, as they promised."
	case pb.Verdict_VERDICT_UNSTABLE:
		return "unstable", "A hospital or a couple can do better with those who would have it, or a rule is broken."
	default:
		return "unknown", "No block was found, but the unproved hospitals could not be audited."
	}
}

// Fault is one thing that makes a matching unstable.
type Fault struct {
	// Label is its kind, in a word or two.
	Label string
	Text  string
}

// Faults puts the evidence against a matching into words. List joins some ids.
func Faults(s *pb.Stability, list func(ids []string) string) (faults []Fault) {
	for _, block := range s.GetBlocks() {
		switch {
		case block.GetBrokenRule() != "":
			faults = append(faults, Fault{"Broken rule", block.GetHospital() + " " + block.GetBrokenRule()})
		case block.GetSharedCap() != "":
			faults = append(faults, Fault{"Block", fmt.Sprintf("%s would rather have %s, and the cap %s holds a weaker claim",
				block.GetHospital(), list(block.GetDoctors()), block.GetSharedCap())})
		default:
			faults = append(faults, Fault{"Block", block.GetHospital() + " would rather have " + cmp.Or(list(block.GetDoctors()), "nobody")})
		}
	}
	for _, block := range s.GetCoupleBlocks() {
		var places []string
		for _, hospital := range block.GetHospitals() {
			places = append(places, cmp.Or(hospital, "nowhere"))
		}
		faults = append(faults, Fault{"Block", fmt.Sprintf("the couple %s would rather go to %s, and would be taken",
			strings.Join(block.GetDoctors(), " and "), strings.Join(places, " and "))})
	}
	for _, id := range s.GetOverCaps() {
		faults = append(faults, Fault{"Broken rule", "the shared cap " + id + " is over its seats"})
	}
	if len(s.GetUnwilling()) > 0 {
		faults = append(faults, Fault{"Unwilling", list(s.GetUnwilling())})
	}
	return faults
}
