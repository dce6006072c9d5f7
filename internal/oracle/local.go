package oracle

import (
	"context"
	"fmt"
)

// Local answers queries from a preference.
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
		answer, err := l.answer(ctx, q)
		if ctx.Err() != nil {
			return nil, ctx.Err() // which may have cut that answer short
		}
		if err != nil {
			return nil, err
		}
		answers[i] = answer
	}
	return answers, nil
}

func (l *Local) answer(ctx context.Context, q Query) (Answer, error) {
	switch q.Kind {
	case Verify:
		return Answer{Verified: l.Preference.Verify(ctx, q.A)}, nil
	case Compare:
		return Answer{Order: int8(l.compare(q.A, q.B))}, nil
	case Choose:
		choice := l.Preference.Best(q.A, q.B, NewWork(ctx, l.Steps))
		if !choice.Exact {
			return Answer{}, fmt.Errorf("no best subset of %d doctors was proved within %d search steps", len(q.A), l.Steps)
		}
		return Answer{Chosen: choice.Set}, nil
	case Value:
		if valuing, values := l.Preference.(Valuing); values {
			if answer, hasValues := valuing.ValueOf(q.A); hasValues {
				return answer, nil
			}
		}
		return Answer{}, fmt.Errorf("only a valuation with no secured places can answer a %s query", q.Kind)
	default:
		return Answer{}, fmt.Errorf("unknown kind of query %d", q.Kind)
	}
}

func (l *Local) compare(a, b Set) int {
	order := l.Preference.Compare(a, b)
	if order == 0 && l.BreakTies && l.Preference.Feasible(a) {
		l.TieBroken = true
		return Luckier(a, b)
	}
	return order
}
