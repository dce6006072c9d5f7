package query

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Certificate is what a choice function has learnt that justifies the set it holds.
type Certificate struct {
	Held       oracle.Set
	Rejections []Rejection
	// BestOf is a set of which the oracle itself called Held a best subset, if there is one.
	BestOf oracle.Set
}

// Rejection is a doctor with a set that has a best subset without them.
type Rejection struct {
	Doctor int32
	Set    oracle.Set
	// critical says that the set had other best neighbours, so a larger set may need the doctor.
	critical bool
}

// doctorsOf returns the doctors who were rejected.
func doctorsOf(rejections []Rejection) oracle.Set {
	doctors := make(oracle.Set, len(rejections))
	for i, r := range rejections {
		doctors[i] = r.Doctor
	}
	slices.Sort(doctors)
	return doctors
}

// Certifier is a choice function that keeps its reasons.
type Certifier interface {
	// Certificate justifies the set that it holds now.
	Certificate() Certificate
	// Afresh chooses from any doctors of the pool, and changes nothing that it holds. Likely is a subset of
	// them that may well be chosen; where the oracle is asked to choose, a tie goes to a set that holds it.
	Afresh(ctx context.Context, among, likely oracle.Set) (Certificate, error)
}
