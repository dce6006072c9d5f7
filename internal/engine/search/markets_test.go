package search_test

import mt "github.com/matchd/matchd/internal/testkit/markettest"

// example is a market, a matching to search from, and the one to end with.
type example struct {
	market      string
	start, want mt.Matching
}

// repairable has markets in which acting on each block is enough. Each starts with couples, minimums and caps ignored.
// In each, x accepts the unlisted, so that a crowd can be linked to it.
var repairable = map[string]example{
	"a hospital under its minimum closes": {
		market: `{"doctors": [{"id": "a", "ranking": ["x", "y"]}], "hospitals": [
			{"id": "x", "oracle": {"ranked": {"capacity": 2, "minimum": 2, "acceptUnlisted": true}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}]}`,
		start: mt.Matching{"a": "x"}, want: mt.Matching{"a": "y"},
	},
	"one closing lets another reach its minimum": {
		market: `{"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["y", "x"]}], "hospitals": [
			{"id": "x", "oracle": {"ranked": {"capacity": 2, "minimum": 2, "acceptUnlisted": true}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 2, "minimum": 2, "acceptUnlisted": true}}}]}`,
		start: mt.Matching{"a": "x", "b": "y"}, want: mt.Matching{"a": "x", "b": "x"},
	},
	"a couple displaces a single, who applies again": {
		market: `{"doctors": [{"id": "a"}, {"id": "b"}, {"id": "s", "ranking": ["x", "y"]}], "hospitals": [
			{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "s"], "acceptUnlisted": true}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 2, "ranking": ["b", "s"]}}}],
			"couples": [{"doctors": ["a", "b"], "ranking": [{"hospitals": ["x", "y"]}]}]}`,
		start: mt.Matching{"s": "x"}, want: mt.Matching{"a": "x", "b": "y", "s": "y"},
	},
	"a couple needs two seats to be together": {
		market: `{"doctors": [{"id": "a"}, {"id": "b"}, {"id": "s", "ranking": ["x"]}], "hospitals": [
			{"id": "x", "oracle": {"ranked": {"capacity": 2, "ranking": ["a", "s", "b"], "acceptUnlisted": true}}}],
			"couples": [{"doctors": ["a", "b"], "ranking": [{"hospitals": ["x", "x"]}, {"hospitals": ["x", ""]}]}]}`,
		start: mt.Matching{"s": "x"}, want: mt.Matching{"a": "x", "s": "x"},
	},
	"a displaced member takes their partner along": {
		market: `{"doctors": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "d"}], "hospitals": [
			{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["c", "a"], "acceptUnlisted": true}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 2, "ranking": ["b", "d"]}}}],
			"couples": [{"doctors": ["a", "b"], "ranking": [{"hospitals": ["x", "y"]}]}, {"doctors": ["c", "d"], "ranking": [{"hospitals": ["x", "y"]}]}]}`,
		want: mt.Matching{"c": "x", "d": "y"},
	},
	"a cap keeps the doctor whom it ranks higher": {
		market: `{"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["y"]}], ` + capHospitals + `,
			"sharedCaps": [{"id": "cap", "hospitals": ["x", "y"], "capacity": 1, "ranking": ["b", "a"]}]}`,
		start: mt.Matching{"a": "x", "b": "y"}, want: mt.Matching{"b": "y"},
	},
	"a secured place beats the cap's ranking": {
		market: `{"doctors": [{"id": "a", "ranking": ["x"], "secured": "x"}, {"id": "b", "ranking": ["y"]}], ` + capHospitals + `,
			"sharedCaps": [{"id": "cap", "hospitals": ["x", "y"], "capacity": 1, "ranking": ["b", "a"]}]}`,
		start: mt.Matching{"a": "x", "b": "y"}, want: mt.Matching{"a": "x"},
	},
	"a displaced doctor wins a cap's seat from a weaker claim": {
		market: `{"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["z", "y"]}], ` + capHospitals + `,
			"sharedCaps": [{"id": "cap", "hospitals": ["x", "y"], "capacity": 1, "ranking": ["b", "a"]}]}`,
		start: mt.Matching{"a": "x", "b": "z"}, want: mt.Matching{"b": "y"},
	},
	"with no ranking, a cap's hospitals take turns in the order listed": {
		market: `{"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["y"]}, {"id": "c", "ranking": ["x"]}, {"id": "d", "ranking": ["y"]}],
			"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 2, "ranking": ["a", "c"], "acceptUnlisted": true}}},
				{"id": "y", "oracle": {"ranked": {"capacity": 2, "ranking": ["b", "d"]}}}],
			"sharedCaps": [{"id": "cap", "hospitals": ["y", "x"], "capacity": 3}]}`,
		start: mt.Matching{"a": "x", "b": "y", "c": "x", "d": "y"}, want: mt.Matching{"a": "x", "b": "y", "d": "y"},
	},
	"a hospital whose doctor comes late still gets its turn at a cap": {
		market: `{"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["z", "y"]}], ` + capHospitals + `,
			"sharedCaps": [{"id": "cap", "hospitals": ["y", "x"], "capacity": 1}]}`,
		start: mt.Matching{"a": "x", "b": "z"}, want: mt.Matching{"b": "y"},
	},
	// x rejected c for b, who conflicts with both others, and then b for a.
	"a conflict's rejection is taken back": {
		market: `{"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["x"]}, {"id": "c", "ranking": ["x"]}], "hospitals": [
			{"id": "x", "oracle": {"ranked": {"capacity": 2, "ranking": ["a", "b", "c"], "acceptUnlisted": true,
				"conflicts": [{"doctors": ["a", "b"]}, {"doctors": ["b", "c"]}]}}}]}`,
		start: mt.Matching{"a": "x"}, want: mt.Matching{"a": "x", "c": "x"},
	},
}

// capHospitals has x and y, to go under a cap, and z, which can never reach its minimum.
const capHospitals = `"hospitals": [
	{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"], "acceptUnlisted": true}}},
	{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["b"]}}},
	{"id": "z", "oracle": {"ranked": {"capacity": 2, "minimum": 2, "ranking": ["b"]}}}]`

// In coupleCircle the couple takes x from s, who takes y from the couple, and then goes back to x, which is free.
var coupleCircle = example{
	market: `{"doctors": [{"id": "a"}, {"id": "b"}, {"id": "s", "ranking": ["x", "y"]}], "hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "s"]}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["s", "b"]}}}],
		"couples": [{"doctors": ["a", "b"], "ranking": [{"hospitals": ["x", "y"]}]}]}`,
	start: mt.Matching{"s": "x"},
}

const needsTwo = `{"ranked": {"capacity": 2, "minimum": 2, "acceptUnlisted": true}}`

// In minimumCircle only one hospital can open. One of its doctors would rather open another, with the doctor left out.
var minimumCircle = example{
	market: `{"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["y", "z"]}, {"id": "c", "ranking": ["z", "x"]}],
		"hospitals": [{"id": "x", "oracle": ` + needsTwo + `}, {"id": "y", "oracle": ` + needsTwo + `}, {"id": "z", "oracle": ` + needsTwo + `}]}`,
	start: mt.Matching{"a": "x", "b": "y", "c": "z"},
}

// trapped is minimumCircle with a way out: w can open with a, d and e. No block leads there, since d would rather stay at v.
// That d also ranks x brings v near enough to the circle to be emptied.
var trapped = example{
	market: `{"doctors": [{"id": "a", "ranking": ["w", "x", "y"]}, {"id": "b", "ranking": ["y", "z"]}, {"id": "c", "ranking": ["z", "x"]},
			{"id": "d", "ranking": ["v", "w", "x"]}, {"id": "e", "ranking": ["w", "v"]}],
		"hospitals": [{"id": "x", "oracle": ` + needsTwo + `}, {"id": "y", "oracle": ` + needsTwo + `}, {"id": "z", "oracle": ` + needsTwo + `},
			{"id": "v", "oracle": ` + needsTwo + `}, {"id": "w", "oracle": {"ranked": {"capacity": 3, "minimum": 3, "acceptUnlisted": true}}}]}`,
	start: mt.Matching{"a": "x", "c": "x", "d": "v", "e": "v"},
	want:  mt.Matching{"a": "w", "d": "w", "e": "w", "b": "z", "c": "z"},
}

// eitherOpens has two stable matchings: both doctors at x, or both at y.
var eitherOpens = example{
	market: `{"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["y", "x"]}],
		"hospitals": [{"id": "x", "oracle": ` + needsTwo + `}, {"id": "y", "oracle": ` + needsTwo + `}]}`,
	start: mt.Matching{"a": "x", "b": "y"},
}
