package oracle

// A Preference can only compare sets and search them. This file has the further things that some can do, each with a
// function that says what holds of one that cannot. The engines and the audit go by these, so a new kind of preference
// gains a rule by having its methods.

// Seated is a preference that has a number of seats, which something outside it may take away.
type Seated interface {
	// Seats returns the fewest that it holds, unless it holds nobody, and the most.
	Seats() (fewest, most int)
	// Limited returns it as it would be with a lower minimum or fewer seats.
	Limited(fewest, most int) Preference
}

// SeatsOf returns a preference's minimum and its seats, which are 0 and Unlimited unless it is Seated.
func SeatsOf(p Preference) (fewest, most int) {
	if seated, isSeated := p.(Seated); isSeated {
		return seated.Seats()
	}
	return 0, Unlimited
}

// WithRoom returns a preference as it would be with no more than the given seats. Only a Seated one can be under a cap.
func WithRoom(p Preference, room int) Preference {
	if fewest, most := SeatsOf(p); room < most {
		return limited(p, fewest, room)
	}
	return p
}

// WithoutMinimum returns a preference as it would be with no minimum.
func WithoutMinimum(p Preference) Preference {
	if fewest, most := SeatsOf(p); fewest > 0 {
		return limited(p, 0, most)
	}
	return p
}

func limited(p Preference, fewest, most int) Preference {
	if seated, isSeated := p.(Seated); isSeated {
		return seated.Limited(fewest, most)
	}
	return p
}

// Weighing is a preference that has an order of single doctors beside that of sets, in which some may come before all else.
type Weighing interface {
	// Weight is greater for the doctor who adds more.
	Weight(d int32) int64
	// PrecedenceOf says what puts a doctor before others, if anything does.
	PrecedenceOf(d int32) Precedence
	// Cutoff returns the worst rank in a set, if it ranks and holds anyone who is not secured.
	Cutoff(set Set) (rank int32, exists bool)
	// ScoreSteps is what weighing a set of some size costs a work budget.
	ScoreSteps(size int) int
}

// CutoffOf returns the cutoff of a set, which only a Weighing preference can have.
func CutoffOf(p Preference, set Set) (rank int32, exists bool) {
	if weighing, weighs := p.(Weighing); weighs {
		return weighing.Cutoff(set)
	}
	return 0, false
}

// Vouching is a preference that knows how it chooses from the way that it is built, so that nobody need try it.
type Vouching interface {
	Vouch() Guarantees
}

// Guarantees is what a preference vouches for, with any minimum set aside. The zero value is nothing.
type Guarantees struct {
	IsSubstitutable bool // more applicants never make it take back a rejection
	IsHereditary    bool // it can hold every part of a set that it can hold
	IsMonotone      bool // it is glad of anyone who fits
	IsGreedy        bool // taking each who fits, in the pool's order, gives the luckiest best set
	IsPlain         bool // and only its seats say who fits, so its pool is a queue
	HasOnlyLimits   bool // a set's worth is that of its members, with nothing for whom it reserves seats
}

// GuaranteesOf returns what a preference vouches for.
func GuaranteesOf(p Preference) Guarantees {
	if vouching, vouches := p.(Vouching); vouches {
		return vouching.Vouch()
	}
	return Guarantees{}
}

// Proven reports whether a preference is substitutable by construction, its minimum included.
func Proven(p Preference) bool {
	fewest, _ := SeatsOf(p)
	return GuaranteesOf(p).IsSubstitutable && fewest <= 1
}

// Nesting is a preference whose limits may be nested, so that a flow can keep them.
type Nesting interface {
	// Limits returns them as Structure.Tree and Structure.Leaf do, or nil.
	Limits() (tree []Node, leaf []int32)
}

// LimitsOf returns a preference's nested limits, or nil.
func LimitsOf(p Preference) (tree []Node, leaf []int32) {
	if nesting, nests := p.(Nesting); nests {
		return nesting.Limits()
	}
	return nil, nil
}

// Sorting is a preference that sorts doctors into kinds. Its rules treat those of one kind alike, so that they differ only in weight.
type Sorting interface {
	Weighing
	KindOf(d int32) string
}

// Counting is a preference that may be able to judge one more doctor from counts of those it holds, without listing them.
type Counting interface {
	Sorting
	// NewCount returns a count of the empty set, or nil if counts are not enough.
	NewCount() *Count
}

// Valuing is a preference that may put a number on a set.
type Valuing interface {
	// ValueOf answers a Value query, unless no number could give its order.
	ValueOf(set Set) (answer Answer, hasValues bool)
	// Charge lowers what a doctor is worth, in millionths. It must have values.
	Charge(d int32, price int64)
}

// Procedural is a hospital that has no order of sets, and follows a procedure to choose. It is content if it would choose
// just those whom it holds. Since it is ruled by its procedure, even a doctor whom it rejects can change its choice.
type Procedural interface {
	Preference
	Choose(among Set) Set
}

// IsProcedural reports whether a hospital chooses by a procedure.
func IsProcedural(p Preference) bool {
	_, isProcedural := p.(Procedural)
	return isProcedural
}
