package market

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// A contract is the terms of a place, such as "funded". A doctor may rank a hospital once for each that it offers.

// plainPlace is the contract of a place that has no terms.
const plainPlace = ""

// HasContracts reports whether any doctor ranks a place with terms.
func (m *Market) HasContracts() bool { return m.contracts != nil }

// Contract returns the terms of an entry, which may be NoEntry.
func (m *Market) Contract(entry int32) string {
	if m.contracts == nil || entry == NoEntry {
		return plainPlace
	}
	return m.contractNames[m.contracts[entry]]
}

// EntryOn returns the entry in which a doctor ranks a hospital on some terms, or NoEntry.
func (m *Market) EntryOn(d, h int32, contract string) int32 {
	for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
		if m.Choices[entry] == h && m.Contract(entry) == contract {
			return entry
		}
	}
	return NoEntry
}

// OffersContracts reports whether the hospital offers anything but the plain place.
func (t *Traits) OffersContracts() bool { return t.contracts != nil }

// Offers reports whether the hospital offers some terms.
func (t *Traits) Offers(contract string) bool {
	_, isListed := slices.BinarySearch(t.contracts, contract)
	return isListed || t.contracts == nil && contract == plainPlace
}

// Terms returns the names of the hospital's contracts and of its categories.
func (t *Traits) Terms() []string {
	terms := slices.Clone(t.contracts)
	for c := range t.Categories {
		terms = append(terms, t.Categories[c].ID)
	}
	return terms
}

// offering returns some contracts as Traits has them.
func offering(contracts []string) []string {
	if !slices.ContainsFunc(contracts, func(contract string) bool { return contract != plainPlace }) {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(contracts)))
}

// numberContracts gives each entry its terms, if any doctor names some.
func (c *compiler) numberContracts(doctors []*pb.Doctor) {
	numbers := map[string]int32{plainPlace: 0}
	names := []string{plainPlace}
	contracts := make([]int32, len(c.Choices))
	for d, doctor := range doctors {
		written := doctor.GetContracts()
		for i, name := range written[:min(len(written), len(c.Ranking(int32(d))))] {
			if _, isKnown := numbers[name]; !isKnown {
				numbers[name] = int32(len(names))
				names = append(names, strings.Clone(name))
			}
			contracts[int(c.Start[d])+i] = numbers[name]
		}
	}
	if len(names) > 1 {
		c.contracts = contracts
		c.contractNames = names
	}
}

// resolveEntries is resolve for a ranking with contracts, in which only a hospital and its terms together may not repeat.
func (c *checker) resolveEntries(ids, contracts []string, hospitals []int32) {
	c.hospitalIndex.findAll(ids, hospitals[:len(ids)])
	if len(contracts) != len(ids) {
		c.fail("contracts", problem.WrongLength.Says("has {count} for a ranking of {length}", fmt.Sprint(len(contracts)), fmt.Sprint(len(ids))))
		return
	}
	order := make([]int, len(ids))
	for i := range order {
		order[i] = i
	}
	compare := func(i, j int) int {
		if hospitals[i] != hospitals[j] {
			return cmp.Compare(hospitals[i], hospitals[j])
		}
		return cmp.Compare(contracts[i], contracts[j])
	}
	slices.SortStableFunc(order, compare)
	for place, i := range order {
		if hospitals[i] < 0 {
			c.failUnknown(element("ranking", i), ids[i], c.hospitalIndex)
		} else if place > 0 && compare(order[place-1], i) == 0 {
			c.fail(element("ranking", i), problem.Duplicate.Says(`names {hospital} "{id}" a second time on the same terms`, ids[i]))
		}
	}
}

// checkContracts holds a doctor's entries to what their hospitals offer. It follows the compiling of those.
func (c *compiler) checkContracts(check *checker, i int) {
	d := int32(i)
	check.at = place{"doctors", i, c.Doctors[d]}
	for entry := c.Start[d]; entry < c.Start[d+1]; entry++ {
		contract := c.Contract(entry)
		if c.Choices[entry] < 0 || c.Hospitals[c.Choices[entry]].Offers(contract) {
			continue
		}
		hospital := &c.Hospitals[c.Choices[entry]]
		field := element("contracts", int(entry-c.Start[d]))
		switch offered := problem.List(hospital.contracts); {
		case contract != plainPlace && !hospital.OffersContracts():
			check.fail(field, problem.UnknownValue.Says(`is "{contract}", and "{id}" offers only the plain place`, contract, hospital.ID))
		case contract != plainPlace:
			check.fail(field, problem.UnknownValue.Says(`is "{contract}", and "{id}" offers only {offered}`, contract, hospital.ID, offered).
				Suggesting(contract, slices.Values(hospital.contracts)))
		default:
			check.fail("contracts", problem.Missing.Says(`must give terms for "{id}", which has no plain place and offers {offered}`,
				hospital.ID, offered))
		}
	}
}

// salaries is what a valuation pays, in millionths, by contract. It is nil if it pays nothing.
type salaries map[string]int64

func validateSalaries(c *numberChecker, field string, given map[string]float64) (paid salaries) {
	var largest int64
	for _, contract := range slices.Sorted(maps.Keys(given)) {
		salary, cause := Millionths(given[contract])
		if cause != nil {
			c.fail(field+"["+problem.Quote(contract)+"]", cause)
		}
		if paid == nil {
			paid = salaries{}
		}
		paid[strings.Clone(contract)] = salary
		largest = max(largest, salary, -salary)
	}
	c.countForEveryDoctor(largest)
	return paid
}

func (s salaries) digest(w *digestWriter) {
	w.count(len(s))
	for _, contract := range slices.Sorted(maps.Keys(s)) {
		w.text(contract)
		w.number(s[contract])
	}
}

// Salary returns what a hospital pays on some terms, in millionths.
func (h *Hospital) Salary(contract string) int64 {
	if v, isValuation := h.oracle.(*valuation); isValuation {
		return v.salaries[contract]
	}
	return 0
}

// expandToOffers makes the closed pool one of offers: a doctor comes once for each of the terms on which they can be had.
// It returns each offer's index in the pool as it was. A hospital that pays salaries would only ever take a doctor's
// cheapest offer, so unless every offer is wanted, that is the only one.
func (b *Binder) expandToOffers() (was []int32) {
	doctors := slices.Clone(b.pool)
	b.pool = b.pool[:0]
	b.entries = b.entries[:0]
	for index, d := range doctors {
		first := len(b.entries)
		b.entries = b.appendOffers(b.entries, d)
		if offers := b.entries[first:]; b.hospital.PaysSalaries && !b.keepsEveryOffer && len(offers) > 1 {
			salaryOf := func(entry int32) int64 { return b.hospital.Salary(b.market.Contract(entry)) }
			if b.matching == nil || !b.matching.Holds(offers[0]) {
				offers[0] = slices.MinFunc(offers, func(x, y int32) int { return cmp.Compare(salaryOf(x), salaryOf(y)) })
			}
			b.entries = b.entries[:first+1]
		}

		b.number[d] = 0
		for range b.entries[first:] {
			b.number[d] = int32(first) + 1
			b.pool = append(b.pool, d)
			was = append(was, int32(index))
		}
	}
	return was
}

// appendOffers appends a doctor's entries at the hospital. In a matching those are the one that they hold, and then any
// that they would rather have. A doctor with none, such as one who is given a free seat, offers the plain place.
func (b *Binder) appendOffers(entries []int32, d int32) []int32 {
	m := b.market
	first := len(entries)
	if b.matching != nil && b.matching.Of(d) == b.hospitalNumber && b.matching.EntryOf(d) != NoEntry {
		entries = append(entries, b.matching.EntryOf(d))
	}
	for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
		if m.Choices[entry] == b.hospitalNumber && (b.matching == nil || b.matching.Wants(d, entry)) {
			entries = append(entries, entry)
		}
	}
	if len(entries) == first && b.hospital.Offers(plainPlace) {
		entries = append(entries, m.EntryOn(d, b.hospitalNumber, plainPlace))
	}
	return entries
}

// IndexOn returns the index in the pool bound last of a doctor on some terms, or -1.
func (b *Binder) IndexOn(d int32, contract string) int32 {
	if len(b.entries) == 0 {
		return b.IndexOf(d)
	}
	for index := b.IndexOf(d); index >= 0 && int(index) < len(b.pool) && b.pool[index] == d; index++ {
		if b.market.Contract(b.entries[index]) == contract {
			return index
		}
	}
	return -1
}
