package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
)

// families each add their rules to n doctors with distinct random values and k seats.
var families = []struct {
	name  string
	sizes [][2]int
	rules func(spec *oracle.Spec, random *rand.Rand)
}{
	{"Best k", [][2]int{{100, 10}, {1000, 10}, {2000, 10}, {1000, 50}}, func(*oracle.Spec, *rand.Rand) {}},
	{"Five quotas", [][2]int{{100, 10}, {1000, 10}}, func(spec *oracle.Spec, _ *rand.Rand) {
		for members := range slices.Chunk(oracle.Everyone(spec.Size()), spec.Size()/5) {
			spec.Groups = append(spec.Groups, oracle.Group{Members: members, Max: 3})
		}
	}},
	{"Concave groups", [][2]int{{100, 10}, {1000, 10}}, func(spec *oracle.Spec, _ *rand.Rand) {
		for members := range slices.Chunk(oracle.Everyone(spec.Size()), spec.Size()/5) {
			spec.Groups = append(spec.Groups, oracle.Group{Members: members, Max: oracle.Unlimited, Marginals: []int64{4e8, 2e8}})
		}
	}},
	{"Forest", [][2]int{{100, 10}, {1000, 10}}, func(spec *oracle.Spec, random *rand.Rand) {
		spec.Vertices = spec.Capacity + 1
		for range spec.Size() {
			spec.Edges = append(spec.Edges, oracle.Edge{U: int32(random.IntN(spec.Vertices)), V: int32(random.IntN(spec.Vertices))})
		}
	}},
}

func newQueries() *cobra.Command {
	return &cobra.Command{Use: "queries", Short: "Query counts of the paper's algorithm beside insertion", Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error {
		header("Family", "n", "k", "Paper: queries, each a round trip", "Insertion: queries", "Insertion: round trips")
		for _, family := range families {
			for _, size := range family.sizes {
				random := rand.New(rand.NewPCG(1, 1))
				spec := &oracle.Spec{Capacity: size[1]} //nolint:gosec // must be reproducible
				for range size[0] {
					spec.Values = append(spec.Values, 1+random.Int64N(1e9))
				}
				family.rules(spec, random)
				profile := oracle.Profile{Answers: [oracle.Kinds]bool{oracle.Verify: true, oracle.Compare: true}}
				paper := query.NewSession(&oracle.Local{Preference: spec.Prepare(), BreakTies: true}, profile, query.NewBudget(1<<30))
				insertion := query.NewSession(&oracle.Local{Preference: spec, BreakTies: true}, profile, query.NewBudget(1<<30))
				a, _, errA := query.NewPaper(paper, size[0]).Offer(cmd.Context(), nil)
				b, _, errB := query.NewInsertion(insertion, size[0]).Offer(cmd.Context(), nil)
				if err := cmp.Or(errA, errB); err != nil || !slices.Equal(a, b) {
					return cmp.Or(err, fmt.Errorf("%s: the two choose %v and %v", family.name, a, b))
				}
				row(family.name, fmt.Sprint(size[0]), fmt.Sprint(size[1]), fmt.Sprint(paper.Counts.Total()), fmt.Sprint(insertion.Counts.Total()), fmt.Sprint(insertion.Counts.Batches))
			}
		}
		return nil
	}}
}
