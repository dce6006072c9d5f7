package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/problem"
)

// checker validates elements of an instance on one core, and keeps what it finds wrong.
type checker struct {
	*compiler
	at       place
	hospital *Hospital // if that is the element
	deferred List      // that hospital's ranking or values, if its message lacks them
	found    []finding
	omitted  int // problems past problem.MaxProblems, which are only counted

	// listed is the doctors or the hospitals that the last list has named.
	listed numberSet

	idScratch     []string
	doctorScratch []int32
	numberScratch []float64
}

// place is an element of one of the instance's lists.
type place struct {
	list  string
	index int
	id    string
}

// finding is a problem with a field of an element.
type finding struct {
	at    place
	field string
	*problem.Problem
	// unknown is an id that is not in known. The suggestion is left until the problem is sure to be shown.
	unknown string
	known   *index
}

// maxSuggestions bounds the problems that get a suggestion, each of which costs a pass over the ids.
const maxSuggestions = 10

// enter moves on to an element that has an id, and checks what all of those have in common.
func (c *checker) enter(at place, message proto.Message) {
	c.at = at
	if at.id == "" {
		c.fail("id", problem.Missing.Says("is missing"))
	}
	c.checkKnownFields("", message)
}

// within runs check, whose fields are relative to an element of a list. The path is built only for a problem.
func (c *checker) within(list string, i int, check func()) {
	before := len(c.found)
	check()
	if len(c.found) > before {
		c.prefixProblems(before, element(list, i))
	}
}

// prefixProblems puts a path before the fields of the problems found since there were the given number.
func (c *checker) prefixProblems(since int, path string) {
	for i := since; i < len(c.found); i++ {
		c.found[i].field = path + c.found[i].field
	}
}

func element(field string, i int) string { return fmt.Sprintf("%s[%d]", field, i) }

func (c *checker) report(p finding) {
	if len(c.found) >= problem.MaxProblems {
		c.omitted++
		return
	}
	p.at = c.at
	c.found = append(c.found, p)
}

// fail records a problem with a field of the current element. The cause follows the field's name.
func (c *checker) fail(field string, p *problem.Problem) { c.report(finding{field: field, Problem: p}) }

func (c *checker) failUnknown(field, id string, known *index) {
	p := problem.UnknownID.Says("names unknown "+known.noun+` "{id}"`, id)
	c.report(finding{field: field, Problem: p, unknown: id, known: known})
}

// resolve fills numbers with those of a list of ids, each of which must be known and named once.
func (c *checker) resolve(field string, ids []string, known *index, numbers []int32) {
	c.listed.reset(len(known.ids))
	known.findAll(ids, numbers[:len(ids)])
	for i, n := range numbers[:len(ids)] {
		switch {
		case n < 0:
			c.failUnknown(element(field, i), ids[i], known)
		case c.listed.has(n):
			c.fail(element(field, i), problem.Duplicate.Says("names "+known.noun+` "{id}" a second time`, ids[i]))
		default:
			c.listed.add(n)
		}
	}
}

// doctors resolves a list of doctors. An unknown one is -1.
func (c *checker) doctors(field string, ids []string) []int32 {
	numbers := make([]int32, len(ids))
	c.resolve(field, ids, c.doctorIndex, numbers)
	return numbers
}

// checkRanks checks the optional ranks beside a ranking of the given length.
func (c *checker) checkRanks(field string, ranks []int32, length int) {
	if len(ranks) > 0 && len(ranks) != length {
		c.fail(field, problem.WrongLength.Says("has {count} numbers for a ranking of {length}", fmt.Sprint(len(ranks)), fmt.Sprint(length)))
	}
	for i, rank := range ranks {
		if i > 0 && rank < ranks[i-1] {
			c.fail(element(field, i),
				problem.OutOfOrder.Says("decreases from {before} to {rank}; a ranking is best first", fmt.Sprint(ranks[i-1]), fmt.Sprint(rank)))
		} else if rank == math.MaxInt32 { // the unlisted rank one past the last
			c.fail(element(field, i), problem.OutOfRange.Says("is too large"))
		}
	}
}

// requiredCount checks a number that must be given and cannot be negative.
func (c *checker) requiredCount(field string, n *int32) int {
	if n == nil {
		c.fail(field, problem.Missing.Says("is missing"))
		return 0
	}
	if *n < 0 {
		c.fail(field, problem.OutOfRange.Says("is {number}; it cannot be negative", fmt.Sprint(*n)))
	}
	return int(*n)
}

// wasJustListed reports whether the list of doctors that was resolved last names a doctor.
func (c *checker) wasJustListed(d int32) bool { return c.listed.has(d) }

// minimum checks a hospital's optional minimum.
func (c *checker) minimum(field string, minimum int32, capacity int) int {
	if minimum > 0 && int(minimum) > capacity {
		c.fail(field, problem.Contradiction.Says("is {minimum}, which is above the capacity of {capacity}", fmt.Sprint(minimum),
			fmt.Sprint(capacity)))
	}
	return c.requiredCount(field, &minimum)
}

// checkKnownFields checks that a message, which may be nil, has no unknown field.
func (c *checker) checkKnownFields(field string, message proto.Message) {
	if p := UnknownField(message); p != nil {
		c.fail(field, p)
	}
}

// UnknownField returns the problem of the first field of a message itself that this version does not know, if any.
func UnknownField(message proto.Message) *problem.Problem {
	unknown := message.ProtoReflect().GetUnknown()
	if len(unknown) == 0 {
		return nil
	}
	number, _, _ := protowire.ConsumeTag(unknown)
	return problem.UnknownField.Says("has unknown field number {number}; is the client newer than this matchd?", fmt.Sprint(number))
}

// CheckID returns the problem with an instance's or a match's id, if it has one.
func CheckID(field, id string) error {
	if p := idProblem(id); p != nil {
		return p.In(field)
	}
	return nil
}

func idProblem(id string) *problem.Problem {
	const urlSafe = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-"
	if len(id) <= 128 && strings.Trim(id, urlSafe) == "" && strings.Trim(id, ".") != "" {
		return nil
	}
	return problem.Malformed.Says(`"{id}" must be 1 to 128 letters, digits, ".", "_" and "-", and not dots alone`, id)
}

// gatherProblems adds what the checkers found to problems, by list and then in the instance's order.
func gatherProblems(checkers []*checker, problems *problem.Error) {
	var all []finding
	for _, c := range checkers {
		all = append(all, c.found...)
		problems.More += c.omitted
	}
	slices.SortStableFunc(all, func(a, b finding) int {
		return cmp.Or(cmp.Compare(a.at.list, b.at.list), cmp.Compare(a.at.index, b.at.index))
	})
	for _, p := range all {
		if p.known != nil && len(problems.Problems) < maxSuggestions {
			p.Suggesting(p.unknown, slices.Values(p.known.ids))
		}
		at := element(p.at.list, p.at.index)
		path := strings.TrimSuffix(at+"."+p.field, ".")
		if p.field != "" {
			p.After("{part} ", p.field)
		}
		problems.Append(p.At(problem.Place{Field: path, Label: at + " " + problem.Quote(p.at.id)}))
	}
}
