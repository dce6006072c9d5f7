package market

import (
	"cmp"
	"math/bits"
	"slices"
)

// ticket is a doctor or a hospital with their lottery number.
type ticket struct {
	number uint64
	holder int32
}

// sortByNumber sorts doctors or hospitals by their lottery numbers, and by id where those are equal.
func sortByNumber(holders []int32, number func(int32) uint64, id func(int32) string) {
	tickets := make([]ticket, len(holders))
	for i, holder := range holders {
		tickets[i] = ticket{number(holder), holder}
	}

	inOrder := func(a, b ticket) int {
		if a.number != b.number {
			return cmp.Compare(a.number, b.number)
		}
		return cmp.Or(cmp.Compare(id(a.holder), id(b.holder)), cmp.Compare(a.holder, b.holder))
	}
	next := 0
	for _, pile := range dealIntoPiles(tickets) {
		slices.SortFunc(pile, inOrder)
		for _, t := range pile {
			holders[next] = t.holder
			next++
		}
	}
}

// dealIntoPiles deals tickets by the first bits of their numbers, lowest first. Lottery numbers are evenly spread,
// so each pile is small, and quick to sort.
func dealIntoPiles(tickets []ticket) [][]ticket {
	const fewTickets = 64
	if len(tickets) <= fewTickets {
		return [][]ticket{tickets}
	}
	const ticketsPerPile = 8
	pileBits := bits.Len(uint(len(tickets) / ticketsPerPile))
	pileOf := func(t ticket) uint64 { return t.number >> (64 - pileBits) }

	sizes := make([]int32, 1<<pileBits)
	for _, t := range tickets {
		sizes[pileOf(t)]++
	}
	piles := make([][]ticket, len(sizes))
	slab := make([]ticket, len(tickets))
	for i, size := range sizes {
		piles[i] = slab[:0:size]
		slab = slab[size:]
	}
	for _, t := range tickets {
		piles[pileOf(t)] = append(piles[pileOf(t)], t)
	}
	return piles
}
