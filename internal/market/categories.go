package market

import (
	"fmt"
	"math"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/procedure"
	"github.com/matchd/matchd/internal/problem"
)

// Category is some of a ranked hospital's seats.
type Category struct {
	ID    string
	Seats int
	// Scale is its order of doctors, which is the hospital's but for what it has of its own.
	Scale Scale

	tags       []tagRef
	ranking    ranking
	priorities priorities
	contracts  []string // in the order that it prefers them
	spareTo    []int32
}

// Tags returns those that a doctor needs to be eligible.
func (c *Category) Tags() []string { return namesOf(c.tags) }

// Offers reports whether the category offers some terms.
func (c *Category) Offers(contract string) bool { return slices.Contains(c.contracts, contract) }

// CategoryNamed returns the number of one of the hospital's categories, or -1.
func (t *Traits) CategoryNamed(id string) int {
	return slices.IndexFunc(t.Categories, func(c Category) bool { return c.ID == id })
}

// IsEligible reports whether a doctor has all the tags of one of a hospital's categories.
func (m *Market) IsEligible(d, h int32, category *Category) bool {
	for _, tag := range category.tags {
		if !m.hasTagAt(d, h, tag) {
			return false
		}
	}
	return true
}

func (c *Category) hasOwnOrder() bool { return len(c.ranking.doctors)+len(c.priorities) > 0 }

func countCategories(categories []*pb.Category) (size oracleSize) {
	const entriesPerCategory = 10 // which take as much memory
	for _, category := range categories {
		size.entries += entriesPerCategory + len(category.GetRanking())
		size.longestID = max(size.longestID, len(category.GetId()))
		for _, names := range [][]string{category.GetTags(), category.GetPriorities(), category.GetContracts(), category.GetSpareTo()} {
			size.entries += len(names)
		}
	}
	return size
}

// validateProcedure checks a hospital's categories, or what it does with a tie at its cutoff.
func (r *ranked) validateProcedure(c *checker, field string, message *pb.Ranked) {
	hasOtherRules := len(message.GetQuotas())+len(message.GetReserves())+len(message.GetConflicts()) > 0 || message.GetMinimum() != 0
	sources := message.GetCategories()
	switch ties := message.GetCutoffTies(); {
	case pb.CutoffTies_name[int32(ties)] == "":
		c.fail(field+".cutoffTies", problem.UnknownValue.Says("has the unknown value {value}", fmt.Sprint(ties)))
	case ties != pb.CutoffTies_CUTOFF_TIES_UNSPECIFIED && (hasOtherRules || len(sources) > 0):
		c.fail(field+".cutoffTies", problem.NotCombinable.Says("goes only with seats, a ranking and priorities, since other rules "+
			"have no one cutoff"))
	default:
		r.cutoffTies = procedure.CutoffTies(ties)
	}
	switch {
	case len(sources) == 0:
		return
	case len(sources) > procedure.MostCategories:
		c.fail(field+".categories", problem.OutOfRange.Says("has more than 255"))
		return
	case hasOtherRules:
		c.fail(field+".categories", problem.NotCombinable.Says("take the place of quotas, reserves, conflicts and a minimum, so "+
			"give none of those"))
	}

	r.categories = make([]Category, len(sources))
	for i := range sources {
		c.within(field+".categories", i, func() { r.validateCategory(c, sources, i) })
		r.capacity += r.categories[i].Seats
	}
	switch {
	case r.capacity >= math.MaxInt32:
		c.fail(field+".categories", problem.OutOfRange.Says("have too many seats"))
	case message.Capacity != nil && int(message.GetCapacity()) != r.capacity:
		c.fail(field+".capacity", problem.Contradiction.Says("is {capacity}, and the categories have {seats} seats; leave it out, "+
			"or make them agree",
			fmt.Sprint(message.GetCapacity()), fmt.Sprint(r.capacity)))
	}
}

// onlyPlainPlace is what a category offers by default. Nothing may change it.
var onlyPlainPlace = []string{plainPlace}

func (r *ranked) validateCategory(c *checker, sources []*pb.Category, i int) {
	source := sources[i]
	category := &r.categories[i]
	numberOf := func(id string) int {
		return slices.IndexFunc(sources, func(other *pb.Category) bool { return other.GetId() == id })
	}
	c.checkKnownFields("", source)
	category.ID = strings.Clone(source.GetId())
	if category.ID == "" {
		c.fail(".id", problem.Missing.Says("is missing"))
	} else if numberOf(category.ID) < i {
		c.fail(".id", problem.Duplicate.Says(`repeats the category "{id}"`, category.ID))
	}
	if source != nil {
		category.Seats = c.requiredCount(".seats", source.Seats)
	}
	category.tags = c.tagRefs(".tags", source.GetTags())

	category.Scale = r.scale()
	if len(source.GetRanking())+len(source.GetRanks()) > 0 {
		category.ranking = c.ranking(".", source.GetRanking(), source.GetRanks())
		category.Scale.ranking = &category.ranking
		r.strict = r.strict && !oracle.HasTie(category.ranking.ranks) && len(c.hospital.secured) == 0
	}
	category.priorities = c.priorities(".priorities", source.GetPriorities(), category.Scale.ranking)
	if len(category.priorities) > 0 {
		category.Scale.priorities = category.priorities
	}

	category.contracts = onlyPlainPlace
	if contracts := slices.Clone(source.GetContracts()); len(contracts) > 0 {
		detach(contracts)
		category.contracts = contracts
		if countDistinct(contracts) < len(contracts) {
			c.fail(".contracts", problem.Duplicate.Says("names a contract twice"))
		}
	}
	for j, id := range source.GetSpareTo() {
		switch to := int32(numberOf(id)); {
		case to < 0:
			c.fail(element(".spareTo", j), problem.UnknownID.Says(`names unknown category "{id}"`, id))
		case int(to) == i || slices.Contains(category.spareTo, to):
			c.fail(element(".spareTo", j), problem.Duplicate.Says(`names "{id}", which is this category or is named before`, id))
		default:
			category.spareTo = append(category.spareTo, to)
		}
	}
}

func (c *Category) digest(w *digestWriter) {
	w.text(c.ID)
	w.count(c.Seats)
	w.texts(slices.Sorted(slices.Values(c.Tags())))
	w.list(c.ranking.doctors)
	w.ranks(c.ranking.ranks)
	w.texts(namesOf(c.priorities))
	w.texts(c.contracts)
	w.list(c.spareTo)
}
