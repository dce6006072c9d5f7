//go:build ruleguard

// Package gorules holds the rules of style that no stock linter has. golangci-lint runs them through gocritic.
package gorules

import "github.com/quasilyte/go-ruleguard/dsl"

// parallelAssignment allows a swap, and the several results of one call.
func parallelAssignment(m dsl.Matcher) {
	m.Match(`$a, $b = $c, $d`).
		Where(m["a"].Text != m["d"].Text || m["b"].Text != m["c"].Text).
		Report("one effect to a statement: assign these one at a time")
	m.Match(`$_, $_ := $_, $_`, `$_, $_, $_, $*_ := $_, $_, $_, $*_`, `$_, $_, $_, $*_ = $_, $_, $_, $*_`).
		Report("one effect to a statement: assign these one at a time")
}

// effectInHeader allows a header only to declare.
func effectInHeader(m dsl.Matcher) {
	m.Match(
		`if $init; $_ { $*_ }`,
		`if $init; $_ { $*_ } else { $*_ }`,
		`if $init; $_ { $*_ } else if $*_ { $*_ }`,
		`if $init; $_ { $*_ } else if $*_ { $*_ } else { $*_ }`,
		`switch $init; { $*_ }`,
		`switch $init; $_ { $*_ }`,
	).
		Where(!m["init"].Text.Matches(`^[\w, ]+ := `)).
		Report("one effect to a statement: move this out of the header").At(m["init"])
}

// errorsInOneExpression catches cmp.Or(first(), second()), which runs second even if first has failed.
func errorsInOneExpression(m dsl.Matcher) {
	m.Match(`cmp.Or($first, $*_)`).
		Where(m["first"].Type.Implements("error")).
		Report("check errors one by one")
	m.Match(`cmp.Or[error]($*_)`).
		Report("check errors one by one")
}
