package substitutes

import "github.com/matchd/matchd/internal/oracle"

// What the test for tables charges the work budget. The figures are rough, but they decide where a test
// stops, and so what it reports.
const (
	// stepsPerUnion is for joining two rows and looking up the result.
	stepsPerUnion = 32
	// stepsPerKeyMember is for each doctor in a map's key. The key is kept, so it costs more than its time.
	stepsPerKeyMember = 8
	// rowMembersPerStep is how many of a row's doctors one step pays for in a scan, which rules most rows out early.
	rowMembersPerStep = 4
)

// CheckTable is the polynomial test. A violation involves a best subset of the larger set and one of
// the smaller, both rows, and remains one when the larger set is cut down to their union. So only the
// unions of two rows need be tried as the larger set.
func CheckTable(t *oracle.Table, work *oracle.Work) Report {
	var r Report
	rows := t.Rows()
	bestSubsets := memoiseBestSubsets(t, work)

	tried := map[string]bool{}
	for i, first := range rows {
		for _, second := range rows[i:] {
			larger := first.Set.Union(second.Set)
			affordable := work.Spend(stepsPerUnion + stepsPerKeyMember*len(larger))
			if !affordable || r.decided() {
				return r
			}

			key := larger.Key()
			if tried[key] {
				continue
			}
			tried[key] = true

			for _, removed := range larger {
				bestOfLarger := bestSubsets(larger)
				bestOfSmaller := bestSubsets(larger.Without(removed))
				affordable := work.Spend(len(bestOfLarger) * len(bestOfSmaller) * len(larger))
				if !affordable || r.decided() {
					return r
				}
				r.testPair(larger, removed, bestOfLarger, bestOfSmaller, TableTest)
			}
		}
	}

	r.conclude(TableTest)
	return r
}

// memoiseBestSubsets returns a function that finds all the best subsets of a set. It scans the table,
// and charges the budget, only once for each set. Its caller finds out if the budget has run out when
// it next spends.
func memoiseBestSubsets(t *oracle.Table, work *oracle.Work) func(among oracle.Set) []oracle.Set {
	stepsPerScan := 0
	for _, row := range t.Rows() {
		stepsPerScan += 1 + len(row.Set)/rowMembersPerStep
	}

	known := map[string][]oracle.Set{}
	return func(among oracle.Set) []oracle.Set {
		key := among.Key()
		if known[key] == nil {
			work.Spend(stepsPerScan + stepsPerKeyMember*len(among))
			known[key] = t.AllBest(among)
		}
		return known[key]
	}
}
