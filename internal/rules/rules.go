// Package rules has the one table of which rules do not combine. Every door asks it, and the manual's table is made from it.
package rules

import (
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// Rule is something that a market, one of its members or a run's options may use.
type Rule struct {
	// Key is what programs call it, and Phrase what a sentence does.
	Key, Phrase string
}

// The rules of a market.
var (
	Couples    = Rule{"couples", "couples"}
	SharedCap  = Rule{"sharedCap", "a shared cap"}
	Minimum    = Rule{"minimum", "a minimum"}
	Secured    = Rule{"secured", "a secured place"}
	Callback   = Rule{"callback", "a callback hospital"}
	Categories = Rule{"categories", "categories"}
	CutoffTies = Rule{"cutoffTies", "cutoffTies"}
	Salaries   = Rule{"salaries", "salaries"}
	Contracts  = Rule{"contracts", "contracts"}
	Several    = Rule{"several", "several places"}
	Floor      = Rule{"floor", "a floor"}
	// RankedCap lists some doctors, and SeveralUnderCap is any cap in a market with several places.
	RankedCap       = Rule{"rankedCap", "a cap that has a ranking"}
	SeveralUnderCap = Rule{"severalUnderCap", "several places beside a shared cap"}
	// NotASpec is any kind of oracle but ranked and valuation.
	NotASpec       = Rule{"notASpec", "a table or a callback"}
	CannotPutFirst = Rule{"cannotPutFirst", "a table, or a callback that cannot choose"}
	Condition1     = Rule{"condition1", "TIES_CONDITION_1"}
	Condition2     = Rule{"condition2", "TIES_CONDITION_2"}
)

// The options of a run.
var (
	Objective        = Rule{"objective", "an objective"}
	NoObjective      = Rule{"noObjective", "no objective"}
	DoctorsPropose   = Rule{"doctorsPropose", "PROPOSER_DOCTORS"}
	HospitalsPropose = Rule{"hospitalsPropose", "PROPOSER_HOSPITALS"}
	Paper            = Rule{"paper", "ALGORITHM_PAPER"}
	Insertion        = Rule{"insertion", "ALGORITHM_INSERTION"}
)

// Scope is how near two rules must come to conflict.
type Scope string

// The scopes.
const (
	InMarket   Scope = "in one market"
	AtHospital Scope = "at one hospital"
	ForDoctor  Scope = "for one doctor"
)

// Conflict says that a rule does not combine with any of some others.
type Conflict struct {
	Scope Scope
	Rule  Rule
	With  []Rule
	// Reason follows the word "since".
	Reason string
	// Field and cause make its problem. The cause may name {rule}, {with}, {reason} and what its caller adds.
	field, cause string
}

const (
	oneAtATime   = "it is only for substitutable choices by one hospital at a time"
	notAuto      = "must be ALGORITHM_AUTO with {with}, since {rule} is only for substitutable choices by one hospital at a time"
	unstableTies = "with only that promised of ties, the result could be unstable"
	promiseOf    = ", since with only {with} promised the result could be unstable; that is the promise of {ids}"
	notCounted   = "matchd cannot tell such a hospital how many doctors it may take"
)

var notForThePaper = []Rule{Objective, Minimum, SharedCap, Couples, Categories, CutoffTies, Salaries}

// Conflicts is the table. Where several of its rows apply, the first is the one reported.
var Conflicts = []Conflict{
	{
		InMarket, HospitalsPropose, []Rule{Couples}, "a couple cannot weigh one hospital's offer without the other's",
		"options.proposer", "must be PROPOSER_DOCTORS in a market with couples, since {reason}",
	},
	{
		InMarket, Objective, []Rule{Callback}, "it needs all of its preferences",
		"options.objective", "cannot be used with a callback {hospital}, since {reason}",
	},
	{
		InMarket, Objective, []Rule{Categories, CutoffTies, Salaries},
		"it trades one doctor for another who is tied, and these leave no such freedom",
		"options.objective", "cannot be used with {with}, since {reason}",
	},
	{
		InMarket, HospitalsPropose, []Rule{Contracts, CutoffTies}, "these are defined by what doctors have offered",
		"options.proposer", "must be PROPOSER_DOCTORS in a market with {with}, since {reason}",
	},
	{
		InMarket, Several, []Rule{Contracts, RankedCap}, "nothing says how these would weigh one doctor's places against each other",
		"doctors", "some take several places, which cannot be used with {with}, since {reason}",
	},
	{
		InMarket, NoObjective, []Rule{Floor, SeveralUnderCap}, "only an objective's flow keeps these",
		"options.objective", "must be given in a market with {with}, since {reason}; try most-placed",
	},
	{InMarket, Paper, notForThePaper, oneAtATime, "options.algorithm", notAuto},
	{InMarket, Insertion, notForThePaper, oneAtATime, "options.algorithm", notAuto},
	{AtHospital, DoctorsPropose, []Rule{Condition2}, unstableTies, "options.proposer", "must be PROPOSER_HOSPITALS" + promiseOf},
	{AtHospital, HospitalsPropose, []Rule{Condition1}, unstableTies, "options.proposer", "must be PROPOSER_DOCTORS" + promiseOf},
	{
		AtHospital, SharedCap, []Rule{NotASpec}, notCounted,
		"oracle", `is a {kind}, which cannot be under a shared cap, as it is under "{cap}"; use ranked or valuation`,
	},
	{
		AtHospital, SharedCap, []Rule{Categories, CutoffTies, Salaries}, "nothing says which of its seats or offers the cap would take away",
		"oracle", `has {with}, and so cannot be under the shared cap "{cap}", since {reason}`,
	},
	{
		AtHospital, Secured, []Rule{CannotPutFirst}, "matchd cannot tell such a hospital whom to take first",
		"oracle", "is a {kind}, which cannot keep the secured places of {ids}; use ranked, valuation, or a callback with ANSWER_CHOOSE",
	},
	{
		ForDoctor, Several, []Rule{Couples}, "a pair gives each member one place",
		"doctors", `names "{id}", whose number of places is not 1; {reason}`,
	},
}

// Used says which rules are in use.
type Used map[Rule]bool

// Check returns a problem for each conflict among some rules that are all used within a scope. Each has its field.
func (s Scope) Check(used Used) (problems []*problem.Problem) {
	for _, c := range Conflicts {
		if c.Scope != s || !used[c.Rule] {
			continue
		}
		var keys, phrases []string
		for _, other := range c.With {
			if used[other] {
				keys = append(keys, other.Key)
				phrases = append(phrases, other.Phrase)
			}
		}
		if len(keys) > 0 {
			p := problem.NotCombinable.Says(c.cause).At(problem.Place{Field: c.field}).With("reason", c.Reason)
			p.With("rule", c.Rule.Phrase).With("with", strings.Join(phrases, " and "))
			problems = append(problems, p.With("ruleKey", c.Rule.Key).With("withKey", keys[0]))
		}
	}
	return problems
}
