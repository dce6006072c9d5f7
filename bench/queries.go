package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
)

// family is a kind of hospital: doctors with distinct random values, some seats, and its own rules.
type family struct {
	name     string
	sizes    []poolSize
	addRules func(spec *oracle.Spec, random *rand.Rand)
}

type poolSize struct{ doctors, seats int }

const (
	// maxValue is so large that two doctors are unlikely to draw the same value.
	maxValue = 1e9
	// ampleQueries is a budget that no choice here comes near.
	ampleQueries = 1 << 30
)

var usualSizes = []poolSize{{100, 10}, {1000, 10}}

var families = []family{
	{"Best k", []poolSize{{100, 10}, {1000, 10}, {2000, 10}, {1000, 50}}, func(*oracle.Spec, *rand.Rand) {}},
	{"Five quotas", usualSizes, addQuotas},
	{"Concave groups", usualSizes, addConcaveGroups},
	{"Forest", usualSizes, addForest},
}

// addQuotas allows three seats to each fifth of the pool.
func addQuotas(spec *oracle.Spec, _ *rand.Rand) {
	for _, members := range fifths(spec) {
		spec.Groups = append(spec.Groups, oracle.Group{Members: members, Max: 3})
	}
}

// addConcaveGroups gives a bonus for the first member from each fifth of the pool, and half as much for the second.
func addConcaveGroups(spec *oracle.Spec, _ *rand.Rand) {
	for _, members := range fifths(spec) {
		marginals := []int64{0.4 * maxValue, 0.2 * maxValue}
		spec.Groups = append(spec.Groups, oracle.Group{Members: members, Max: oracle.Unlimited, Marginals: marginals})
	}
}

// addForest makes each doctor a random edge of a graph whose spanning tree would just fill the seats.
func addForest(spec *oracle.Spec, random *rand.Rand) {
	spec.Vertices = spec.Capacity + 1
	for range spec.Size() {
		u := int32(random.IntN(spec.Vertices))
		v := int32(random.IntN(spec.Vertices))
		spec.Edges = append(spec.Edges, oracle.Edge{U: u, V: v})
	}
}

func fifths(spec *oracle.Spec) []oracle.Set {
	return slices.Collect(slices.Chunk(oracle.Everyone(spec.Size()), spec.Size()/5))
}

// newSpec returns the family's spec of the given size, which is the same on every run.
func (f family) newSpec(size poolSize) *oracle.Spec {
	random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // must be reproducible
	spec := &oracle.Spec{Capacity: size.seats}
	for range size.doctors {
		spec.Values = append(spec.Values, 1+random.Int64N(maxValue))
	}
	f.addRules(spec, random)
	return spec.Prepare()
}

func newQueriesCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "queries", Short: "Query counts of the paper's algorithm beside insertion", Args: cobra.NoArgs}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return runQueries(cmd.Context()) }
	return cmd
}

func runQueries(ctx context.Context) error {
	printHeader("Family", "n", "k", "Paper: queries, each a round trip", "Insertion: queries", "Insertion: round trips")
	for _, f := range families {
		for _, size := range f.sizes {
			if err := printQueriesRow(ctx, f, size); err != nil {
				return err
			}
		}
	}
	return printSubmodular(ctx)
}

// printSubmodular prints what the best 10 of 1,000 cost a host that gives values, and promises that they are submodular.
func printSubmodular(ctx context.Context) error {
	spec := families[0].newSpec(poolSize{doctors: 1000, seats: 10})
	profile := oracle.Profile{Answers: [oracle.Kinds]bool{oracle.Value: true}, Submodular: true}
	_, counts, err := countQueries(ctx, spec, profile, func(s *query.Session, size int) *query.Descending {
		return query.NewInsertion(s, size).WithThrift(query.Thrift{Screens: true})
	})
	if err != nil {
		return err
	}
	printRow("Best k, by submodular values", "1000", "10", "", fmt.Sprint(counts.Total()), fmt.Sprint(counts.Batches))
	return nil
}

func printQueriesRow(ctx context.Context, f family, size poolSize) error {
	spec := f.newSpec(size)
	profile := oracle.Profile{Answers: [oracle.Kinds]bool{oracle.Verify: true, oracle.Compare: true}}
	byPaper, paper, err := countQueries(ctx, spec, profile, query.NewPaper)
	if err != nil {
		return err
	}
	byInsertion, insertion, err := countQueries(ctx, spec, profile, query.NewInsertion)
	if err != nil {
		return err
	}
	if !slices.Equal(byPaper, byInsertion) {
		return fmt.Errorf("%s: the two choose %v and %v", f.name, byPaper, byInsertion)
	}

	printRow(
		f.name,
		fmt.Sprint(size.doctors),
		fmt.Sprint(size.seats),
		fmt.Sprint(paper.Total()),
		fmt.Sprint(insertion.Total()),
		fmt.Sprint(insertion.Batches),
	)
	return nil
}

// countQueries makes one choice from a spec's whole pool, and returns it with the queries that it took.
func countQueries(
	ctx context.Context, spec *oracle.Spec, profile oracle.Profile, newChooser func(*query.Session, int) *query.Descending,
) ([]int32, query.Counts, error) {
	session := query.NewSession(&oracle.Local{Preference: spec, BreakTies: true}, profile, query.NewBudget(ampleQueries))
	chosen, _, err := newChooser(session, spec.Size()).Offer(ctx, nil)
	return chosen, session.Counts, err
}
