package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/input/invalid"
)

// checker validates doctors or hospitals on one core, and keeps what it finds wrong.
type checker struct {
	*Market
	at    place
	found []problem
	more  int

	// listedIn holds, for each doctor or hospital, the number of the last list that named it.
	listedIn []int32
	lists    int32

	idScratch     []string
	numberScratch []int32
}

// place is a doctor or a hospital in the instance.
type place struct {
	list  string
	index int
	id    string
}

type problem struct {
	at           place
	field, cause string
	// unknown is an id that is not in known. The suggestion is left until the problem is sure to be shown.
	unknown string
	known   *index
}

// enter moves on to a doctor or a hospital, and checks what the two have in common.
func (c *checker) enter(at place, message proto.Message) {
	c.at = at
	if at.id == "" {
		c.fail("id", "is missing")
	}
	c.known("", message)
}

func (c *checker) report(p problem) {
	p.at = c.at
	if len(c.found) >= invalid.MaxProblems {
		c.more++
		return
	}
	c.found = append(c.found, p)
}

// fail records a problem with a field of the current doctor or hospital. The cause follows the field's name.
func (c *checker) fail(field, cause string) { c.report(problem{field: field, cause: cause}) }

func element(field string, i int) string { return fmt.Sprintf("%s[%d]", field, i) }

func (c *checker) failUnknown(field, id string, known *index) {
	c.report(problem{field: field, cause: "names unknown " + known.noun + " " + invalid.Quote(id), unknown: id, known: known})
}

// resolve fills numbers with those of a list of ids, each of which must be known and named once.
func (c *checker) resolve(field string, ids []string, known *index, numbers []int32) []int32 {
	if len(c.listedIn) < len(known.ids) {
		c.listedIn = make([]int32, len(known.ids))
	}
	c.lists++
	known.findAll(ids, numbers)
	for i, n := range numbers {
		switch {
		case n < 0:
			c.failUnknown(element(field, i), ids[i], known)
		case c.listedIn[n] == c.lists:
			c.fail(element(field, i), "names "+known.noun+" "+invalid.Quote(ids[i])+" a second time")
		default:
			c.listedIn[n] = c.lists
		}
	}
	return numbers
}

func (c *checker) doctors(field string, ids []string) []int32 {
	return c.resolve(field, ids, c.doctorIndex, make([]int32, len(ids)))
}

func (c *checker) checkRanks(field string, ranks []int32, ranking int) {
	if len(ranks) > 0 && len(ranks) != ranking {
		c.fail(field, fmt.Sprintf("has %d numbers for a ranking of %d", len(ranks), ranking))
	}
	for i, rank := range ranks {
		if i > 0 && rank < ranks[i-1] {
			c.fail(element(field, i), fmt.Sprintf("decreases from %d to %d; a ranking is best first", ranks[i-1], rank))
		} else if rank == math.MaxInt32 {
			c.fail(element(field, i), "is too large")
		}
	}
}

// count checks a required, non-negative number.
func (c *checker) count(field string, n *int32) int {
	if n == nil {
		c.fail(field, "is missing")
		return 0
	}
	if *n < 0 {
		c.fail(field, fmt.Sprintf("is %d; it cannot be negative", *n))
	}
	return int(*n)
}

// known checks that a message, which may be nil, has no unknown field.
func (c *checker) known(field string, message proto.Message) {
	if cause := UnknownField(message); cause != "" {
		c.fail(field, cause)
	}
}

// UnknownField describes the first field of a message itself that this version does not know, if any.
func UnknownField(message proto.Message) string {
	unknown := message.ProtoReflect().GetUnknown()
	if len(unknown) == 0 {
		return ""
	}
	number, _, _ := protowire.ConsumeTag(unknown)
	return fmt.Sprintf("has unknown field number %d; is the client newer than this matchd?", number)
}

// MaxMagnitude bounds, in millionths, the sum of a valuation's numbers, and so every sum of some of them.
const MaxMagnitude = 1e18

// Millionths rounds a number to millionths. If it cannot, it returns the cause instead.
func Millionths(number float64) (int64, string) {
	scaled := math.RoundToEven(number * 1e6)
	switch {
	case math.IsNaN(number) || math.IsInf(number, 0):
		return 0, fmt.Sprintf("is %v; it must be finite", number)
	case math.Abs(scaled) > MaxMagnitude:
		return 0, fmt.Sprintf("is %g; past 10^12 a sum could overflow", number)
	}
	return int64(scaled), ""
}

const urlSafe = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-"

// CheckID returns the problem with an instance's or a match's id, if it has one.
func CheckID(field, id string) error {
	if len(id) <= 128 && strings.Trim(id, urlSafe) == "" && strings.Trim(id, ".") != "" {
		return nil
	}
	return invalid.Field(field, invalid.Quote(id)+` must be 1 to 128 letters, digits, ".", "_" and "-", and not dots alone`)
}

// gather adds what the checkers found to problems, in the instance's order.
func gather(checkers []*checker, problems *invalid.Error) {
	var all []problem
	for _, c := range checkers {
		all = append(all, c.found...)
		problems.More += c.more
	}
	slices.SortStableFunc(all, func(a, b problem) int {
		return cmp.Or(cmp.Compare(a.at.list, b.at.list), cmp.Compare(a.at.index, b.at.index))
	})
	for _, p := range all {
		if p.known != nil && len(problems.Problems) < maxSuggestions {
			p.cause += invalid.Suggest(p.unknown, slices.Values(p.known.ids))
		}
		at := element(p.at.list, p.at.index)
		problems.Add(strings.TrimSuffix(at+"."+p.field, "."),
			fmt.Sprintf("%s %s: %s", at, invalid.Quote(p.at.id), strings.TrimSpace(p.field+" "+p.cause)))
	}
}
