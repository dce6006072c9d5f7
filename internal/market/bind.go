package market

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Binder turns a hospital into an oracle over a pool of doctors. That takes time for the hospital's own
// spec and candidates only, and not for the whole market. It holds scratch memory, so each goroutine
// needs its own.
type Binder struct {
	spare  *Binder
	market *Market
	// number is by doctor, and 0 for most. While the pool is open it holds a candidate's luck, until
	// they are marked or admitted. Once the pool is closed it holds a member's index in it, plus one.
	number []int32

	// These say which offers a doctor makes to a hospital that has contracts.
	matching        *Matching
	keepsEveryOffer bool

	// reused is set if a preference need last only until the next binding, and then holds the memory of the last.
	reused *oracle.Spec

	hospitalNumber int32
	hospital       *Hospital
	listed         bool
	candidates     []int32
	admitted       []admission
	later          []admission // scratch
	pool           []int32
	entries        []int32 // beside a pool of offers, and otherwise empty
	tagged         tagSorter
}

// admission is a candidate whom the hospital finds acceptable.
type admission struct {
	doctor int32
	luck   int32 // their place among the candidates, from 1
	rank   int32 // if the hospital ranks
}

// NewBinder returns a binder.
func (m *Market) NewBinder() *Binder {
	return &Binder{market: m, number: make([]int32, len(m.Doctors)), tagged: tagSorter{ruleOf: make([]int32, len(m.tagNames))}}
}

// NewApplicationBinder returns a binder for a run, in whose pools each entry of a ranking has an index of its own.
func (m *Market) NewApplicationBinder() *Binder {
	b := m.NewBinder()
	b.keepsEveryOffer = true
	return b
}

// NewBinder returns a binder for questions about a matching, in whose pools a doctor comes first on the terms that they hold.
func (m *Matching) NewBinder() *Binder {
	b := m.market.NewBinder()
	b.matching = m
	return b
}

// Reusing returns the binder, which from now on may overwrite each preference with the next. That saves a large audit much garbage.
func (b *Binder) Reusing() *Binder {
	b.reused = &oracle.Spec{}
	return b
}

// Bound is a hospital's preference over the candidates that it finds acceptable.
type Bound struct {
	// Preference is nil for a callback hospital, and only for one.
	Preference oracle.Preference
	// Pool gives the number in the market of each of the preference's doctors. It is valid until the binder's next use.
	Pool []int32
	// Entries is empty unless the hospital has contracts or salaries. Then the pool is of offers, and this has the entry of each.
	Entries []int32
}

// BindByLuck binds a hospital to distinct candidates, which it first sorts by the hospital's lottery.
func (b *Binder) BindByLuck(h int32, candidates []int32, lottery *Lottery) Bound {
	lottery.sortDoctors(h, candidates)
	return b.BindSorted(h, candidates, lottery)
}

// BindSorted is BindByLuck for candidates who are in that order already.
func (b *Binder) BindSorted(h int32, candidates []int32, lottery *Lottery) Bound {
	return b.bind(h, candidates, lottery.Listed())
}

// BindAsWritten binds a hospital with no lottery, for where ties need no breaking.
func (b *Binder) BindAsWritten(h int32, candidates []int32) Bound { return b.bind(h, candidates, true) }

// start forgets the last pool, and opens one.
func (b *Binder) start(candidates []int32) {
	for _, d := range b.pool {
		b.number[d] = 0
	}
	b.candidates = candidates
	b.pool = b.pool[:0]
	b.entries = b.entries[:0]
	b.openPool()
}

func (b *Binder) bind(h int32, candidates []int32, listed bool) Bound {
	b.start(candidates)
	b.listed = listed
	b.hospitalNumber = h
	b.hospital = &b.market.Hospitals[h]
	if b.hospital.Withdrawn {
		b.closePool()
		return Bound{Preference: (&oracle.Spec{Ranked: true}).Prepare()}
	}
	preference := b.hospital.oracle.bind(b)
	return Bound{Preference: preference, Pool: b.pool, Entries: b.entries}
}

// openPool starts with nobody admitted.
func (b *Binder) openPool() {
	for i, d := range b.candidates {
		b.number[d] = int32(i) + 1
	}
	b.admitted = b.admitted[:0]
}

// IndexOf returns a doctor's first index in the pool bound last, or -1.
func (b *Binder) IndexOf(d int32) int32 { return b.number[d] - 1 }

// SetOf returns those of the doctors who are in the pool bound last, by their indices there.
func (b *Binder) SetOf(doctors []int32) oracle.Set {
	set := make(oracle.Set, 0, min(len(doctors), len(b.pool)))
	for _, d := range doctors {
		if index := b.IndexOf(d); index >= 0 {
			set = append(set, index)
		}
	}
	slices.Sort(set)
	return set
}

// The methods below are for a kind of oracle to fill the pool with.

// admit puts a doctor next in the pool, if they are a candidate and are not there yet.
func (b *Binder) admit(d, rank int32) {
	if luck := b.number[d]; luck != 0 {
		b.admitted = append(b.admitted, admission{d, luck, rank})
		b.number[d] = 0
	}
}

// admitRanked is admit for each doctor of a ranking in turn. Who is a candidate cannot be foreseen, so it writes
// an admission for everyone, and moves on from it only for those.
func (b *Binder) admitRanked(r *ranking) {
	count := len(b.admitted)
	admitted := slices.Grow(b.admitted, len(b.candidates)+1)[:count+len(b.candidates)+1]
	for place, d := range r.doctors {
		luck := b.number[d]
		b.number[d] = 0
		admitted[count] = admission{d, luck, r.rankAt(place)}
		count += int(min(luck, 1))
	}
	b.admitted = admitted[:count]
}

// admitTheRest admits every candidate who is not in the pool yet, luckiest first.
func (b *Binder) admitTheRest(rank int32) {
	for _, d := range b.candidates {
		b.admit(d, rank)
	}
}

// mark notes that a doctor is acceptable, for admitTheMarked.
func (b *Binder) mark(d int32) { b.number[d] = 0 }

func (b *Binder) markAll(amounts []amount) {
	for _, a := range amounts {
		b.mark(a.doctor)
	}
}

// admitTheMarked admits the candidates who have been marked, luckiest first.
func (b *Binder) admitTheMarked() {
	for i, d := range b.candidates {
		if b.number[d] == 0 {
			b.admitted = append(b.admitted, admission{doctor: d, luck: int32(i) + 1})
		}
	}
}

func (b *Binder) sortByLuck() {
	slices.SortFunc(b.admitted, func(x, y admission) int { return cmp.Compare(x.luck, y.luck) })
}

func (b *Binder) sortByRankAndLuck() {
	slices.SortFunc(b.admitted, func(x, y admission) int { return cmp.Or(cmp.Compare(x.rank, y.rank), cmp.Compare(x.luck, y.luck)) })
}

// guaranteed yields those whom the hospital must find acceptable. A procedure seats its holders apart from its lines.
func (b *Binder) guaranteed(yield func(d int32) bool) {
	for _, d := range b.hospital.secured {
		if !yield(d) {
			return
		}
	}
	for i := 0; i < len(b.hospital.holders) && !b.hospital.IsProcedure(); i++ {
		if !yield(b.hospital.holders[i].Doctor) {
			return
		}
	}
}

// putInOrderOfPrecedence keeps the order among those who have the same.
func (b *Binder) putInOrderOfPrecedence() {
	if len(b.hospital.secured) > 0 {
		b.moveFirst(b.isSecured)
	}
	if len(b.hospital.holders) == 0 || b.hospital.IsProcedure() {
		return
	}
	// Whoever has been admitted has the number 0, so it is free to mark them for a moment.
	const isHolder = -1
	for _, hold := range b.hospital.holders {
		b.number[hold.Doctor] = isHolder
	}
	b.moveFirst(func(d int32) bool { return b.number[d] == isHolder })
	for _, hold := range b.hospital.holders {
		b.number[hold.Doctor] = 0
	}
}

func (b *Binder) moveFirst(goesFirst func(d int32) bool) {
	b.later = b.later[:0]
	first := b.admitted[:0]
	for _, a := range b.admitted {
		if goesFirst(a.doctor) {
			first = append(first, a)
		} else {
			b.later = append(b.later, a)
		}
	}
	copy(b.admitted[len(first):], b.later)
}

func (b *Binder) isSecured(d int32) bool { return b.market.SecuredAt(d) == b.hospitalNumber }

// precedences goes by index in the pool. It is nil if nobody there has any.
func (b *Binder) precedences() (marks []oracle.Precedence) {
	mark := func(d int32, precedence oracle.Precedence) {
		index := b.IndexOf(d)
		if index < 0 {
			return
		}
		if marks == nil {
			marks = make([]oracle.Precedence, len(b.pool))
		}
		marks[index] |= precedence
	}
	for _, d := range b.hospital.secured {
		mark(d, oracle.Secured)
	}
	for _, hold := range b.hospital.holders {
		mark(hold.Doctor, oracle.Held)
	}
	return marks
}

// closePool numbers the admitted doctors in their present order. IndexOf and SetOf work from then on.
func (b *Binder) closePool() {
	if len(b.admitted) < len(b.candidates) {
		for _, d := range b.candidates {
			b.number[d] = 0
		}
	}
	for i, a := range b.admitted {
		b.pool = append(b.pool, a.doctor)
		b.number[a.doctor] = int32(i) + 1
	}
}

// ranksIn returns the ranks that the doctors were admitted with, by index in the pool. It uses the given memory if that is enough.
func (b *Binder) ranksIn(ranks []int32) []int32 {
	if ranks == nil || cap(ranks) < len(b.admitted) {
		ranks = make([]int32, len(b.admitted))
	}
	ranks = ranks[:len(b.admitted)]
	for i, a := range b.admitted {
		ranks[i] = a.rank
	}
	return ranks
}

// amountsByIndex returns amounts by index in the pool, with 0 for a doctor who has none.
func (b *Binder) amountsByIndex(amounts []amount) []int64 {
	// Those who are not in the pool all go to a spare first place, which saves a branch that cannot be foreseen.
	numbers := make([]int64, 1+len(b.pool))
	for _, a := range amounts {
		numbers[1+b.IndexOf(a.doctor)] = a.millionths
	}
	return numbers[1:]
}

// Spare returns a second binder that is kept with this one, for a question whose binding must not undo this one's.
func (b *Binder) Spare() *Binder {
	if b.spare == nil {
		b.spare = b.market.NewBinder()
		b.spare.matching = b.matching
	}
	return b.spare
}
