package matchd

import (
	"context"
	"sync"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
)

// Result is an audited matching. It is safe for concurrent use, and each call returns new messages.
type Result struct {
	audited   *result.Result
	explainer func() *explain.Explainer
}

func newResult(audited *result.Result) *Result {
	return &Result{audited, sync.OnceValue(func() *explain.Explainer { return explain.New(audited) })}
}

// Match returns the assignments, the verdict and the totals.
func (r *Result) Match() (*Match, error) { return r.audited.Match() }

// Stability returns the verdict alone.
func (r *Result) Stability() *pb.Stability { return proto.CloneOf(r.audited.Overview.GetStability()) }

// Hospitals returns what the matching gave each hospital, in the instance's order.
func (r *Result) Hospitals() []*pb.HospitalResult {
	hospitals := make([]*pb.HospitalResult, len(r.audited.Hospitals))
	for i, hospital := range r.audited.Hospitals {
		hospitals[i] = proto.CloneOf(hospital)
	}
	return hospitals
}

// Explain says why a doctor did not get each hospital that they ranked higher. It names no other
// doctor, so it can be handed to the applicant.
func (r *Result) Explain(ctx context.Context, doctor string) (*pb.Explanation, error) {
	explanation, err := r.explainer().Doctor(ctx, doctor, false)
	return explanation, publicError(err)
}

// ExplainWithMembers is Explain with the other doctors in each set named, for an organiser.
func (r *Result) ExplainWithMembers(ctx context.Context, doctor string) (*pb.Explanation, error) {
	explanation, err := r.explainer().Doctor(ctx, doctor, true)
	return explanation, publicError(err)
}
