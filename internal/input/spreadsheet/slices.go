package spreadsheet

// fractionOf returns the part of some cells that pass a test.
func fractionOf(cells []string, test func(string) bool) float64 {
	passed := 0
	for _, cell := range cells {
		if test(cell) {
			passed++
		}
	}
	return float64(passed) / float64(max(1, len(cells)))
}
