// Package tuning holds every number that decides what a search finds.
//
// A stored match must replay to the same matching for ever, and the search's result depends on each of these, down to
// what a step is said to cost. So a released Tuning never changes. To tune the search, or to have it do something new,
// append a version: new matches then get it by default, and old ones keep theirs.
package tuning

// versions holds each Tuning, from version 1.
var versions = []*Tuning{&first, second()}

// Latest returns the version that a new match gets.
func Latest() int32 { return int32(len(versions)) }

// Of returns a version from 1 to Latest. It takes 0, which a match has if it names none, as 1.
func Of(version int32) *Tuning { return versions[max(version, 1)-1] }

// Tuning is one version of the numbers. Nobody may change what it points to.
type Tuning struct {
	Steps     Steps
	Settle    Settle
	Backtrack Backtrack
	Perturb   Perturb
	Improve   Improve
	Decide    Decide
	Secured   Secured
	Cure      Cure
}

// Steps says what work costs the budget. A step is about as long as one of exact search. A cost that is too low lets
// a search run longer than its budget suggests, and one that is too high has it give up early.
type Steps struct {
	// A choice costs so much, and so much more for each doctor. A greedy one is a single pass, and so is cheaper.
	PerChoice, PerDoctor             int
	PerGreedyChoice, PerGreedyDoctor int
	// PerCallbackChoice keeps a search from asking a host without end.
	PerCallbackChoice int
	// PerSimpleMove is for a move at a plain ranking, which builds no set.
	PerSimpleMove int
	// MostPerChoice keeps one hard choice from spending the whole budget.
	MostPerChoice int64
	// LeastPerApplication is what must be left, for each application, for a flow to be worth starting.
	LeastPerApplication int64
}

// Settle is for letting whoever blocks act on it.
type Settle struct {
	// Repeats is how many more moves an agent gets than a market with no cycle could need of it. With more, a long
	// chain may work itself out, and a true cycle takes longer to be noticed.
	Repeats int
}

// Backtrack is for trying every matching of a small part of a market.
type Backtrack struct {
	// AlwaysDecided is the most possible matchings of a market that is decided whatever the budget.
	AlwaysDecided int
	// MostInPart bounds the singles and couples of a part. A larger one would only spend its steps.
	MostInPart int
	// BudgetDivisor leaves steps for perturbing afterwards: backtracking gets one in so many of those that are left.
	BudgetDivisor int64
	// MostKnown bounds the choices that are remembered. One that has been forgotten costs its steps again.
	MostKnown int
}

// Perturb is for shaking up the hospitals around a block.
type Perturb struct {
	// A patience is how many trials in a row may find nothing better. The short one comes before backtracking.
	ShortPatience, LongPatience int
	// MostMovesLog2 bounds the moves of a trial. Each power of two up to it is as likely, so most trials are cheap.
	MostMovesLog2 int
	// EmptiesOneIn is how seldom a trial starts by emptying hospitals, and MostEmptied bounds them.
	EmptiesOneIn, MostEmptied int
	// TriesPerHospital bounds the draws for each of those, since a draw may find one that is there already.
	TriesPerHospital int
	// KeepsWorseOneIn is how seldom a trial is kept that adds one block, to get out of a dead end.
	KeepsWorseOneIn int
	// MostDrift is how many trials may pass away from the best matching before the search returns to it.
	MostDrift int
}

// Improve is for walking among stable matchings toward an objective.
type Improve struct {
	// MostPruningRounds bounds the striking out of places that no stable matching has. More give a tighter bound.
	MostPruningRounds int
	// RanksDivisor gives one step in so many to the ranks. The rest go to placing more doctors, which counts first.
	RanksDivisor int64
	// The walk gives up after FewestTrials with no gain, and for each doctor TrialsPerPair times the number of doctors
	// more, up to MostTrialsPerDoctor.
	FewestTrials, TrialsPerPair, MostTrialsPerDoctor int
	// WalkShare is how many steps a walk gets for each that the flow before it took.
	WalkShare int64
	// MostPolishes bounds the flows in a row, so that small gains leave steps for the walk.
	MostPolishes int
	// MostMovesPerTrial cuts off a trial that goes in circles.
	MostMovesPerTrial int
	// LosesOneIn is how seldom a trial is kept that places one fewer, and WorsensOneIn one that only adds a rank.
	LosesOneIn, WorsensOneIn int
	// FallsOneIn is how seldom a doctor may be moved to a worse place, which can help a hospital reach its minimum.
	FallsOneIn int
	// TakesTieOneIn is how seldom a displaced single displaces someone whom a hospital finds just as good.
	TakesTieOneIn int
}

// Decide is for clause learning, after the search has failed.
type Decide struct {
	// LeastPerApplication is the budget that a market must have for each application, or 0 if none is tried. The formula takes
	// far more memory than the market, so this lets whoever limits the steps limit that too.
	LeastPerApplication int64
	// MostOthers bounds the applications to hospitals that have more than a plain ranking. Those are learned a block at a
	// time, so more would only spend the steps.
	MostOthers int
	// An audit costs so much, and more for each application, and more again for each of those others.
	PerAudit, PerAudited, PerAuditedOther int
}

// Secured is for giving back secured places, in a matching that has blocks.
type Secured struct {
	// Patience is how many rounds in a row may give back none.
	Patience int
}

// Cure is for finding a small change that gives a market a stable matching.
type Cure struct {
	// MostTrials bounds the changes that are tried. Each gets one step in BudgetDivisor of the search's.
	MostTrials    int
	BudgetDivisor int64
}

// second goes on where the first fails, and is the same up to there.
func second() *Tuning {
	t := first
	t.Decide = Decide{LeastPerApplication: 6_000, MostOthers: 600, PerAudit: 50_000, PerAudited: 100, PerAuditedOther: 2_000}
	t.Secured = Secured{Patience: 4}
	t.Cure = Cure{MostTrials: 24, BudgetDivisor: 100}
	return &t
}

var first = Tuning{
	Steps: Steps{
		PerChoice: 200, PerDoctor: 20, PerGreedyChoice: 20, PerGreedyDoctor: 2, PerCallbackChoice: 20_000, PerSimpleMove: 30,
		MostPerChoice: 2_000_000, LeastPerApplication: 10,
	},
	Settle:    Settle{Repeats: 8},
	Backtrack: Backtrack{AlwaysDecided: 1_000_000, MostInPart: 40, BudgetDivisor: 2, MostKnown: 1 << 18},
	Perturb: Perturb{
		ShortPatience: 50, LongPatience: 2_000, MostMovesLog2: 8, EmptiesOneIn: 2, MostEmptied: 6, TriesPerHospital: 4,
		KeepsWorseOneIn: 16, MostDrift: 200,
	},
	Improve: Improve{
		MostPruningRounds: 60, RanksDivisor: 5, FewestTrials: 300, TrialsPerPair: 4, MostTrialsPerDoctor: 2000, WalkShare: 8,
		MostPolishes: 10, MostMovesPerTrial: 1 << 10, LosesOneIn: 2000, WorsensOneIn: 200, FallsOneIn: 8, TakesTieOneIn: 4,
	},
}
