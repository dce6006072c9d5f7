package hosting

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/problem"
)

// nameChecker holds the applicants whom queries name against a host's own file. One whom the file lacks is rejected,
// and no answer can be changed. So it stops before answering if the file seems to have misspelt them.
type nameChecker struct {
	client.Oracle
	market *market.Market
	// rejectsUnknown goes on even then.
	rejectsUnknown bool

	named   map[string]bool
	unknown []string
}

// mostNamesLookedInto bounds the unknown applicants that get a warning of their own.
const mostNamesLookedInto = 20

// Answer implements client.Oracle.
func (c *nameChecker) Answer(ctx context.Context, q *pb.Query) (*pb.Answer, error) {
	answer, err := c.Oracle.Answer(ctx, q)
	if err != nil {
		return nil, err
	}
	first, second := callback.SetsOf(q)
	var newcomers []string
	for _, id := range slices.Concat(first, second) {
		if !c.named[id] && c.market.LookUpDoctor(id) < 0 {
			newcomers = append(newcomers, id)
		}
		c.named[id] = true
	}
	for _, id := range newcomers {
		if err := c.noteUnknown(id); err != nil {
			return nil, err
		}
	}
	return answer, nil
}

func (c *nameChecker) noteUnknown(applicant string) error {
	if meant, found := c.misspeltAs(applicant); found && !c.rejectsUnknown {
		return fmt.Errorf("the applicant %s is not in the file, but %s is. If they are one person, correct the file; if not, "+
			"give --reject-unknown. Then run this again: the match waits",
			problem.Quote(applicant), problem.Quote(meant))
	}
	c.unknown = append(c.unknown, applicant)
	if len(c.unknown) <= mostNamesLookedInto {
		hint := problem.Suggest(applicant, slices.Values(c.neverNamed()))
		terminal.Tell("warning", "the applicant "+problem.Quote(applicant)+" is not in the file, and so is rejected"+hint)
	}
	return nil
}

// misspeltAs returns the doctor in the file whose id looks like an applicant's misspelt. Ids that differ in their
// numbers do not, nor any in a series such as team-a, team-b, where being alike is no sign of anything.
func (c *nameChecker) misspeltAs(applicant string) (meant string, found bool) {
	var alike []string
	for _, id := range c.market.Doctors {
		if differsBySlip(applicant, id) {
			alike = append(alike, id)
		}
	}
	if len(alike) != 1 || c.named[alike[0]] {
		return "", false
	}
	return alike[0], true
}

func differsBySlip(a, b string) bool {
	const shortestName = 3 // any two shorter ones are alike
	if slices.Equal(wordsOf(a), wordsOf(b)) {
		return true
	}
	withoutDigits := func(text string) string { return strings.Join(strings.FieldsFunc(text, unicode.IsDigit), "") }
	digitsOf := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsDigit(r) }), " ")
	}
	return len(withoutDigits(a)) >= shortestName && problem.IsOneSlipFrom(a, b) && digitsOf(a) == digitsOf(b)
}

// wordsOf returns what is left of an id without case, punctuation, the order of its words and a spreadsheet's way with zeros.
func wordsOf(id string) []string {
	id = strings.TrimSuffix(strings.ToLower(id), ".0")
	words := strings.FieldsFunc(id, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(words) == 1 {
		return []string{strings.TrimLeft(words[0], "0")}
	}
	if !strings.ContainsFunc(id, unicode.IsDigit) { // since 1-2 is not 2-1
		slices.Sort(words)
	}
	return words
}

// neverNamed returns the file's doctors whom no query has named.
func (c *nameChecker) neverNamed() []string {
	return slices.DeleteFunc(slices.Clone(c.market.Doctors), func(id string) bool { return c.named[id] })
}

// tellSummary sets the two lists side by side in which a misspelling would show.
func (c *nameChecker) tellSummary() {
	if len(c.unknown) == 0 {
		return
	}
	terminal.Tell("warning", "these applicants were rejected because the file lacks them: "+problem.List(c.unknown))
	if absent := c.neverNamed(); len(absent) > 0 {
		terminal.Tell("warning", "these doctors in the file were never asked about: "+problem.List(absent))
	}
}
