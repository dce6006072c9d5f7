package oracle

import (
	"context"
	"fmt"
)

// Local answers verify, compare and choose from a preference.
type Local struct {
	Preference Preference
	// BreakTies makes compare strict by the tie-break, which suits only a spec that is substitutable
	// by construction: elsewhere a lottery can destroy substitutability.
	BreakTies bool
	// Steps is the work budget of each choose.
	Steps int64
	// TieBroken records that the tie-break decided an answer.
	TieBroken bool
}

// Ask implements Oracle.
func (l *Local) Ask(ctx context.Context, queries []Query) ([]Answer, error) {
	answers := make([]Answer, len(queries))
	for i, q := range queries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch q.Kind {
		case Verify:
			answers[i].Verified = l.Preference.Verify(ctx, q.A)
		case Compare:
			answers[i].Order = int8(l.compare(q.A, q.B))
		case Choose:
			choice := l.Preference.Best(q.A, q.B, NewWork(ctx, l.Steps))
			if !choice.Exact {
				return nil, fmt.Errorf("no best subset of %d doctors was proved within %d search steps", len(q.A), l.Steps)
			}
			answers[i].Chosen = choice.Set
		default:
			spec, ok := l.Preference.(*Spec)
			if !ok || spec.Ranked {
				return nil, fmt.Errorf("only a valuation can answer a %s query", q.Kind)
			}
			score := spec.Score(q.A)
			answers[i].Value = score.Value
			answers[i].Infeasible = !score.Feasible
		}
	}
	return answers, ctx.Err()
}

func (l *Local) compare(a, b Set) int {
	order := l.Preference.Compare(a, b)
	if order == 0 && l.BreakTies && l.Preference.Feasible(a) {
		l.TieBroken = true
		return Luckier(a, b)
	}
	return order
}
