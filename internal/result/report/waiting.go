package report

import (
	"context"

	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/waiting"
)

// waitingLists has a row for each position on each list.
func waitingLists(ctx context.Context, r *result.Result) (grid, error) {
	m := r.Market
	lists := waiting.New(r, m.Lottery(r.Overview.GetOptions()))
	for h := range int32(len(m.Hospitals)) {
		if !lists.IsKnown(h) {
			return grid{}, problem.NoSeed.Says(`the order of those who wait for "{id}" depends on the lottery; give the seed that was used`,
				m.Hospitals[h].ID).In("format")
		}
	}

	all := make([][]waiting.List, len(m.Hospitals))
	err := parallel.For(len(all), func() func(int) error {
		binder := r.Matching.NewBinder()
		return func(h int) error {
			all[h] = lists.Of(int32(h), binder)
			return ctx.Err()
		}
	})
	rows := func(yield func([]cell) bool) {
		var row []cell
		for h := range all {
			for _, list := range all[h] {
				for i, d := range list.Doctors {
					row = append(row[:0], text(m.Hospitals[h].ID), text(list.Name), whole(int32(i)+1), text(m.Doctors[d]))
					if !yield(row) {
						return
					}
				}
			}
		}
	}
	return grid{header: []string{"hospital", "list", "position", "doctor"}, rows: rows}, err
}
