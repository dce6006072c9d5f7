package market

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// index finds an id's number. Looking up every entry of every ranking is most of the cost of
// compiling, and a Go map follows a pointer to compare each key. This open-addressed table keeps a
// short id in its slot, so most look-ups touch one cache line.
type index struct {
	noun  string // as a cause has it
	ids   []string
	slots []slot
	shift uint
	// The hashes are keyed at random, so that no input can be made to collide.
	seed maphash.Seed
	salt uint64
}

type slot struct {
	word   uint64 // the id itself if it has at most 8 bytes, and else its hash
	length uint32
	number int32 // plus one; 0 in an empty slot
}

// roomyBits is the size up to which a table is made twice as large. While it stays in the cache, what costs most is an id that is not in
// its first slot, since the processor cannot foresee that.
const roomyBits = 15

// newIndex indexes ids, calling duplicate with both numbers of each that repeats.
func newIndex(noun string, ids []string, duplicate func(again, first int32)) *index {
	size := bits.Len(uint(len(ids) + len(ids)/3 + 1)) // in bits, for a table at most three quarters full
	if size <= roomyBits {
		size++
	}
	x := &index{
		noun: noun, ids: ids, slots: make([]slot, 1<<size), shift: uint(64 - size),
		seed: maphash.MakeSeed(), salt: rand.Uint64(), //nolint:gosec // seeded by the runtime
	}
	for i, id := range ids {
		word := x.word(id)
		if s := x.probe(id, word); s.number != 0 {
			duplicate(int32(i), s.number-1)
		} else {
			*s = slot{word, uint32(len(id)), int32(i) + 1}
		}
	}
	return x
}

// find returns an id's number, or -1.
func (x *index) find(id string) int32 { return x.probe(id, x.word(id)).number - 1 }

// require is find for an id from a request. It reports an unknown one as a problem with the field.
func (x *index) require(id, field string, problems *problem.Error) int32 {
	found := x.find(id)
	if found >= 0 {
		return found
	}
	p := problem.UnknownID.Says("unknown "+x.noun+` "{id}"`, id)
	if len(problems.Problems) < maxSuggestions {
		p.Suggesting(id, slices.Values(x.ids))
	}
	problems.Add(field, p)
	return found
}

// findAll is find for a list. It looks at the first slots in a short loop with no branch, so that the cache misses overlap.
func (x *index) findAll(ids []string, numbers []int32) {
	const batch = 32
	var words [batch]uint64
	var homes [batch]uint32
	for start := 0; start < len(ids); start += batch {
		some := ids[start:min(start+batch, len(ids))]
		found := numbers[start:][:len(some)]
		for i, id := range some {
			if n := len(id); n >= 4 && n <= 8 { // as most ids are, which is worth saving a call for
				words[i] = four(id) | four(id[n-4:])<<32
			} else {
				words[i] = x.word(id)
			}
			homes[i] = uint32(x.home(words[i]))
		}
		for i, home := range homes[:len(some)] {
			found[i] = x.slots[home].number - 1
		}
		for i, id := range some {
			first := &x.slots[homes[i]]
			if first.word != words[i] || int(first.length) != len(id) || len(id) > 8 {
				found[i] = x.probe(id, words[i]).number - 1
			}
		}
	}
}

// probe returns the slot that holds id, or the empty one where it belongs.
func (x *index) probe(id string, word uint64) *slot {
	for at := x.home(word); ; at = (at + 1) & uint64(len(x.slots)-1) {
		s := &x.slots[at]
		if s.number == 0 {
			return s
		}
		sameWord := s.word == word && int(s.length) == len(id)
		if sameWord && (len(id) <= 8 || x.ids[s.number-1] == id) {
			return s
		}
	}
}

// home returns the slot at which the search for a word starts. The constants only scramble its bits.
func (x *index) home(word uint64) uint64 {
	high, low := bits.Mul64(word^x.salt, 0x9e3779b97f4a7c15)
	return (high ^ low) * 0xbf58476d1ce4e5b9 >> (x.shift & 63)
}

// word packs a short id so that, given its length, no two share a word.
func (x *index) word(id string) uint64 {
	switch n := len(id); {
	case n > 8:
		return maphash.String(x.seed, id)
	case n >= 4:
		return four(id) | four(id[n-4:])<<32
	case n > 0:
		return uint64(id[0]) | uint64(id[n/2])<<8 | uint64(id[n-1])<<16
	default:
		return 0
	}
}

// four packs the first four bytes of a string, which the compiler does in one load.
func four(s string) uint64 {
	_ = s[3]
	return uint64(uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24)
}
