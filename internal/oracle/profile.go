package oracle

// Ties is what is known of a preference's ties, in the terms of the paper's Definition 5.
type Ties uint8

// The kinds of ties.
const (
	NoTies     Ties = iota // a best subset is unique
	Condition1             // also right for a preference of which nothing is known: it never branches
	Condition2
	BothConditions
)

// Hereditary reports whether subsets of a verified set verify.
func (t Ties) Hereditary() bool { return t != Condition1 }

// Profile is what an oracle can answer and what it promises.
type Profile struct {
	Answers    [Kinds]bool
	Submodular bool
	Ties       Ties
	// Untrusted has every answer checked against the others and against the promises.
	Untrusted bool
}

// CanVerify reports whether verify and compare can be asked or derived.
func (p Profile) CanVerify() bool {
	return (p.Answers[Verify] || p.Submodular) && (p.Answers[Compare] || p.Answers[Value])
}
