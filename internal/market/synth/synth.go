// Package synth invents seeded markets, for trying matchd out and for measuring it.
package synth

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
)

// Config describes a market.
type Config struct {
	Doctors   int
	Hospitals int // default: 2 for every 15 doctors
	Choices   int // in each doctor's ranking; default 12
	Seats     int // of every hospital; by default they vary, and sum to about nine tenths of the doctors
	Oracle    string
	Shape     string
	With      []string // of Rules
	Seed      uint64
}

// Oracles are the values of Config.Oracle, the default first: a plain ranking, or that with two
// overlapping reserves or with nested quotas, or a valuation with concave groups or with a budget.
var Oracles = []string{"ranked", "reserves", "quotas", "groups", "budget"}

// Shapes are the values of Config.Shape, the default first. In "national", popularity and merit are
// shared but noisy. In "alike" everyone ranks the same. In "chain" each round moves one doctor.
var Shapes = []string{"national", "alike", "chain"}

// Market returns the market that a config describes.
func Market(c Config) (*pb.Instance, error) {
	invented, err := New(c)
	if err != nil {
		return nil, err
	}
	return invented.Whole(), nil
}

// Invented is a market in a compact form, from which each of its messages is made when it is asked for.
type Invented struct {
	doctors   list[*pb.Doctor]
	hospitals list[*pb.Hospital]
	caps      list[*pb.SharedCap]
	couples   list[*pb.Couple]
	clashes   list[*pb.Clash]
	// Entries is about how many ids all its rankings hold.
	Entries int
}

// list makes the elements of one of an instance's lists.
type list[M proto.Message] struct {
	length int
	at     func(i int) M
}

// edit has every element changed as it is made.
func (l *list[M]) edit(change func(i int, element M)) {
	unedited := l.at
	l.at = func(i int) M {
		element := unedited(i)
		change(i, element)
		return element
	}
}

// slice makes the elements from a place on, up to a count.
func (l *list[M]) slice(from, count int) (elements []M) {
	for i := from; i < min(from+count, l.length); i++ {
		elements = append(elements, l.at(i))
	}
	return elements
}

// New invents the market that a config describes.
func New(c Config) (*Invented, error) {
	c.Oracle = cmp.Or(c.Oracle, Oracles[0])
	c.Shape = cmp.Or(c.Shape, Shapes[0])
	switch {
	case !slices.Contains(Oracles, c.Oracle):
		return nil, fmt.Errorf("unknown oracle %q; use one of %v", c.Oracle, Oracles)
	case !slices.Contains(Shapes, c.Shape):
		return nil, fmt.Errorf("unknown shape %q; use one of %v", c.Shape, Shapes)
	case min(c.Doctors, c.Hospitals, c.Choices, c.Seats) < 0 || max(c.Doctors, c.Hospitals, c.Seats) > 100_000_000:
		return nil, errors.New("doctors, hospitals, choices and seats must be from 0 to 100,000,000")
	case c.Shape == "chain" && len(c.With) > 0:
		return nil, errors.New("the shape chain takes no rules")
	case c.Shape == "chain":
		return chain(c.Doctors), nil
	}
	if err := checkRules(c); err != nil {
		return nil, err
	}
	c.Hospitals = cmp.Or(c.Hospitals, max(2, c.Doctors*2/15))
	c.Choices = min(cmp.Or(c.Choices, 12), c.Hospitals)
	if int64(c.Doctors)*int64(c.Choices) > limits.Most {
		return nil, fmt.Errorf("doctors times choices must be at most %d", limits.Most)
	}

	g := newGenerator(c)
	for _, rule := range rules {
		if slices.Contains(c.With, rule.name) {
			rule.add(g)
		}
	}
	return &g.Invented, nil
}

// Whole returns the market as one message.
func (m *Invented) Whole() *pb.Instance {
	return &pb.Instance{
		Doctors:    m.doctors.slice(0, m.doctors.length),
		Hospitals:  m.hospitals.slice(0, m.hospitals.length),
		SharedCaps: m.caps.slice(0, m.caps.length),
		Couples:    m.couples.slice(0, m.couples.length),
		Clashes:    m.clashes.slice(0, m.clashes.length),
	}
}

// Parts yields the market in small messages, list by list. Each has some elements of one list.
func (m *Invented) Parts(yield func(*pb.Instance) bool) {
	const size = 256
	for _, field := range []struct {
		length int
		partAt func(from int) *pb.Instance
	}{
		{m.doctors.length, func(from int) *pb.Instance { return &pb.Instance{Doctors: m.doctors.slice(from, size)} }},
		{m.hospitals.length, func(from int) *pb.Instance { return &pb.Instance{Hospitals: m.hospitals.slice(from, size)} }},
		{m.caps.length, func(from int) *pb.Instance { return &pb.Instance{SharedCaps: m.caps.slice(from, size)} }},
		{m.couples.length, func(from int) *pb.Instance { return &pb.Instance{Couples: m.couples.slice(from, size)} }},
		{m.clashes.length, func(from int) *pb.Instance { return &pb.Instance{Clashes: m.clashes.slice(from, size)} }},
	} {
		for from := 0; from < field.length; from += size {
			if !yield(field.partAt(from)) {
				return
			}
		}
	}
}

func checkRules(c Config) error {
	has := func(rule string) bool { return slices.Contains(c.With, rule) }
	for _, rule := range c.With {
		if !slices.Contains(Rules, rule) {
			return fmt.Errorf("unknown rule %q; use any of %v", rule, Rules)
		}
	}
	admissions := slices.DeleteFunc([]string{"cutoffs", "categories", "cascade", "contracts", "salaries"},
		func(rule string) bool { return !has(rule) })
	joined := slices.DeleteFunc([]string{"couples", "all-couples", "families"}, func(rule string) bool { return !has(rule) })
	hasOtherRules := slices.ContainsFunc([]string{"caps", "supervisors", "minimums", "crossing", "sizes"}, has)
	switch {
	case len(admissions) > 1, len(admissions) == 1 && (hasOtherRules || c.Oracle != "ranked"):
		return fmt.Errorf("%s take the place of a hospital's other rules, so they need the oracle ranked and no other rule of a hospital",
			admissions[0])
	case has("priorities") && (c.Oracle == "groups" || c.Oracle == "budget" || has("sizes") || has("salaries") || has("supervisors")):
		return errors.New("priorities need a hospital with a ranking of its own")
	case has("reviews") && (c.Oracle != "ranked" || slices.ContainsFunc(c.With, func(rule string) bool { return rule != "reviews" })):
		return errors.New("reviews are a market of their own, with the oracle ranked and no other rule")
	case has("places") && slices.ContainsFunc(append(joined, "caps", "supervisors", "contracts", "salaries"), has):
		return errors.New("places do not combine with caps, supervisors, couples, contracts or salaries")
	case len(joined) > 0 && (has("contracts") || has("salaries")):
		return errors.New("couples do not combine with contracts or salaries")
	case has("caps") && has("supervisors"):
		return errors.New("caps and supervisors do not combine with each other")
	case len(joined) > 1:
		return errors.New("couples, all-couples and families do not combine with each other")
	case has("supervisors") && (c.Oracle == "groups" || c.Oracle == "budget"):
		return errors.New("supervisors need an oracle that ranks")
	case has("sizes") && (c.Oracle != "ranked" || has("supervisors") || has("minimums") || has("crossing") || has("indifferent")):
		return errors.New("sizes take the place of a hospital's other rules, so they combine only with caps and couples")
	default:
		return nil
	}
}

// chain has doctor i hold hospital i-1 until doctor i-1, whom it prefers, is pushed down to it.
func chain(n int) *Invented {
	doctors := newIDs("d", n)
	hospitals := newIDs("h", n)
	doctorAt := func(i int) *pb.Doctor {
		doctor := &pb.Doctor{Id: doctors.at(i)}
		for h := max(0, i-1); h <= i; h++ {
			doctor.Ranking = append(doctor.Ranking, hospitals.at(h))
		}
		return doctor
	}
	hospitalAt := func(i int) *pb.Hospital {
		ranked := &pb.Ranked{Capacity: new(int32(1))}
		for d := i; d < min(i+2, n); d++ {
			ranked.Ranking = append(ranked.Ranking, doctors.at(d))
		}
		return &pb.Hospital{Id: hospitals.at(i), Oracle: &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}}
	}
	return &Invented{doctors: list[*pb.Doctor]{n, doctorAt}, hospitals: list[*pb.Hospital]{n, hospitalAt}, Entries: 4 * n}
}
