package market

import (
	"cmp"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

func init() { registerKind("table", func() oracleKind { return &table{} }) }

// table is a list of the feasible sets, best first.
type table struct {
	rows []oracle.Row // of doctors by their numbers in the market
}

func (*table) count(source *pb.Oracle) oracleSize {
	sets := source.GetTable().GetSets()
	size := oracleSize{tableRows: len(sets)}
	for _, set := range sets {
		size.entries += 1 + len(set.GetDoctors())
	}
	return size
}

func (t *table) validate(c *checker, source *pb.Oracle) Traits {
	c.checkKnownFields("oracle.table", source.GetTable())
	sets := source.GetTable().GetSets()
	firstListed := map[string]int{}
	for i, set := range sets {
		c.within("oracle.table.sets", i, func() {
			c.checkKnownFields("", set)
			row := oracle.Row{Set: oracle.SetOf(c.doctors(".doctors", set.GetDoctors())...), Rank: int64(i + 1)}
			if hasRank(set) {
				row.Rank = int64(set.GetRank())
			}
			if hasRank(set) != hasRank(sets[0]) {
				c.fail(".rank", problem.Missing.Says("must be given for all sets or for none"))
			} else if i > 0 && row.Rank < t.rows[i-1].Rank {
				c.fail(".rank", problem.OutOfOrder.Says("decreases from {before} to {rank}; sets are best first", fmt.Sprint(t.rows[i-1].Rank),
					fmt.Sprint(row.Rank)))
			}

			if first, listed := firstListed[row.Set.Key()]; !listed {
				firstListed[row.Set.Key()] = i
			} else if !row.Set.Has(-1) { // two unknown doctors are not the same doctor
				c.fail(".doctors", problem.Duplicate.Says("lists a set twice: it is also {first}", element("sets", first)))
			}
			t.rows = append(t.rows, row)
		})
	}
	return Traits{Capacity: oracle.Unlimited}
}

func hasRank(set *pb.TableSet) bool { return set != nil && set.Rank != nil }

func (t *table) digest(w *digestWriter) {
	w.count(len(t.rows))
	for _, row := range t.rows {
		w.list(row.Set)
		w.count(int(row.Rank))
	}
}

func (t *table) named(yield func(d, rank int32) bool) {
	for _, row := range t.rows {
		for _, d := range row.Set {
			if !yield(d, unranked) {
				return
			}
		}
	}
}

func (t *table) bind(b *Binder) oracle.Preference {
	for d := range t.named {
		b.mark(d)
	}
	b.admitTheMarked()
	b.closePool()

	var rows []oracle.Row
	for _, row := range t.rows {
		if set := b.SetOf(row.Set); len(set) == len(row.Set) {
			rows = append(rows, oracle.Row{Set: set, Rank: row.Rank})
		}
	}
	if precedences := b.precedences(); precedences != nil {
		const perHolder = 1 << 33 // more than any two ranks differ by
		for i, row := range rows {
			for _, index := range row.Set {
				rows[i].Rank -= perHolder * int64(precedences[index]/oracle.Held)
			}
		}
		slices.SortStableFunc(rows, func(x, y oracle.Row) int { return cmp.Compare(x.Rank, y.Rank) })
	}
	return oracle.NewTable(len(b.pool), rows)
}
