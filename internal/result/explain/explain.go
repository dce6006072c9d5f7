// Package explain says why a doctor did not get each hospital that they ranked higher.
package explain

import (
	"context"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/solver"
)

// Explainer explains one matching. It is safe for concurrent use.
type Explainer struct {
	*solver.Outcome
	reaches []solver.Reach
	asked   map[pair][]int32 // the set from which a callback hospital rejected a doctor
}

type pair struct{ doctor, hospital int32 }

// New returns the explainer of an outcome.
func New(outcome *solver.Outcome) *Explainer {
	e := &Explainer{Outcome: outcome, reaches: solver.Reaches(outcome.Market, outcome.Hospital), asked: map[pair][]int32{}}
	for _, set := range outcome.Rejections {
		for _, d := range set.Rejected {
			e.asked[pair{d, set.Hospital}] = set.Members
		}
	}
	return e
}

// Doctor explains one doctor's result. Unless members is set, it names no other doctor.
func (e *Explainer) Doctor(ctx context.Context, id string, members bool) (*pb.Explanation, error) {
	problems := &invalid.Error{}
	d := e.Market.FindDoctor(id, "doctor", problems)
	if d < 0 {
		return nil, problems
	}
	explanation := e.heading(d)
	binder := e.Market.NewBinder()
	for _, h := range e.Market.Preferred(d, e.Hospital[d]) {
		rejection, set := e.hear(ctx, binder, h, []int32{d}).rejection(0)
		if members {
			rejection.Members = e.Market.Names(set())
		}
		explanation.Rejections = append(explanation.Rejections, rejection)
	}
	return explanation, ctx.Err()
}

// Sentences returns, for every doctor, the sentences of their explanation, the result first.
func (e *Explainer) Sentences(ctx context.Context) ([][]string, error) {
	m := e.Market
	sentences := make([][]string, len(m.Doctors))
	for d := range int32(len(sentences)) {
		sentences[d] = make([]string, 1+len(m.Preferred(d, e.Hospital[d])))
		sentences[d][0] = e.heading(d).GetText()
	}
	return sentences, parallel.For(len(m.Hospitals), func() func(int) error {
		binder := m.NewBinder()
		return func(h int) error {
			keen := e.reaches[h].Doctors[e.reaches[h].Held:]
			hearing := e.hear(ctx, binder, int32(h), keen)
			for i := 0; i < len(keen) && ctx.Err() == nil; i++ {
				rejection, _ := hearing.rejection(i)
				sentences[keen[i]][1+m.Entry(keen[i], int32(h))-m.Start[keen[i]]] = rejection.GetText()
			}
			return ctx.Err()
		}
	})
}

func (e *Explainer) heading(d int32) *pb.Explanation {
	m := e.Market
	h := e.Hospital[d]
	explanation := &pb.Explanation{Assignment: &pb.Assignment{Doctor: m.Doctors[d]}}
	switch {
	case h != engine.Unplaced:
		rank := m.Rank(d, m.Entry(d, h))
		explanation.Assignment.Hospital = &m.Hospitals[h].ID
		explanation.Assignment.Rank = &rank
		explanation.Text = fmt.Sprintf("You are placed at %s, which you gave rank %d.", m.Hospitals[h].ID, rank)
	case len(m.Ranking(d)) == 0:
		explanation.Text = "You are not placed, because your ranking is empty."
	default:
		explanation.Text = "You are not placed."
	}
	return explanation
}
