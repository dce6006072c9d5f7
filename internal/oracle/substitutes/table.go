package substitutes

import "github.com/matchd/matchd/internal/oracle"

// CheckTable is the polynomial test. A violation involves a best subset of the larger set and one of
// the smaller, both rows, and remains one when the larger set is cut down to their union.
func CheckTable(t *oracle.Table, work *oracle.Work) Report {
	var r Report
	rows := t.Rows()
	known := map[string][]oracle.Set{}
	scan := len(rows)
	for _, row := range rows {
		scan += len(row.Set) / 4 // most rows are ruled out early
	}
	best := func(among oracle.Set) []oracle.Set {
		key := among.Key()
		if known[key] == nil {
			work.Spend(scan + 8*len(among)) // the key is kept, so it costs more than its time
			known[key] = t.AllBest(among)
		}
		return known[key]
	}
	tried := map[string]bool{}
	for i, x := range rows {
		for _, y := range rows[i:] {
			larger := x.Set.Union(y.Set)
			if !work.Spend(32+8*len(larger)) || r.decided() {
				return r
			}
			if key := larger.Key(); !tried[key] {
				tried[key] = true
				for _, d := range larger {
					fromLarger := best(larger)
					fromSmaller := best(larger.Without(d))
					if !work.Spend(len(fromLarger)*len(fromSmaller)*len(larger)) || r.decided() {
						return r
					}
					r.compare(larger, d, fromLarger, fromSmaller, TableTest)
				}
			}
		}
	}
	r.conclude(TableTest)
	return r
}
