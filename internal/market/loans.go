package market

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle/procedure"
)

// A category may hold more offers than it has seats, because it borrowed some. A result does not say from which category, so the
// loans are worked out again from the numbers. So is the category of a holder who has none on record.

// findLoans does so at every hospital that follows a procedure.
func (b *roundBuilder) findLoans() {
	// Those who have left count too, since their seats were not spare when the loans were made.
	counts := map[int32][]int{}
	for _, hold := range b.round.Before.list {
		hospital := &b.Hospitals[hold.Hospital]
		if c := hospital.CategoryNamed(hold.Category); c >= 0 && !hold.IsAdmitted {
			if counts[hold.Hospital] == nil {
				counts[hold.Hospital] = make([]int, len(hospital.Categories))
			}
			counts[hold.Hospital][c]++
		}
	}
	for h := range int32(len(b.Hospitals)) {
		hospital := &b.Hospitals[h]
		switch over := len(hospital.holders) - hospital.Capacity; {
		case hospital.KeepsTies && over > 0 && !b.LostSeats(h): // It admitted a tie past its seats.
			hospital.loans = [][]int32{slices.Repeat([]int32{procedure.NoLender}, over)}
		case len(hospital.Categories) > 0 && len(hospital.holders) > 0:
			held := make([]int, len(hospital.Categories))
			copy(held, counts[h])
			b.seatTheRest(hospital, held)
			hospital.loans = loansFor(hospital.Categories, held, b.seatsCutAt(h))
			hospital.findShortCategories()
		}
	}
}

// seatsCutAt returns, by category, how many seats this round has taken from a hospital.
func (b *roundBuilder) seatsCutAt(h int32) []int {
	cut := make([]int, len(b.Hospitals[h].Categories))
	last := b.round.Last()
	for i, owner := range last.SeatOwners {
		if change := last.Message.GetSeats()[i]; owner.Hospital == h && owner.Category >= 0 {
			cut[owner.Category] = max(0, int(change.GetBefore()-change.GetAfter()))
		}
	}
	return cut
}

// findShortCategories marks those that have lost seats which their holders need.
func (h *Hospital) findShortCategories() {
	needed := make([]int, len(h.Categories))
	for _, hold := range h.holders {
		needed[h.CategoryNamed(hold.Category)]++
	}
	for c := range h.Categories {
		if needed[c] > h.Categories[c].Seats+len(h.loans[c]) {
			h.shortCategories = append(h.shortCategories, c)
		}
	}
}

// HasShortCategory reports whether one of a hospital's categories holds more offers than it has seats.
func (h *Hospital) HasShortCategory() bool { return len(h.shortCategories) > 0 }

// seatTheRest gives each holder who has no category the first that has room for them, and counts them.
func (b *roundBuilder) seatTheRest(hospital *Hospital, held []int) {
	for i := range hospital.holders {
		hold := &hospital.holders[i]
		if hospital.CategoryNamed(hold.Category) >= 0 {
			continue
		}
		best := 0
		bestFit := -1
		for c := range hospital.Categories {
			category := &hospital.Categories[c]
			fit := 0
			for _, counts := range []bool{category.Offers(hold.Contract), held[c] < category.Seats,
				b.IsEligible(hold.Doctor, hold.Hospital, category)} {
				fit *= 2
				if counts {
					fit++
				}
			}
			if fit > bestFit {
				best = c
				bestFit = fit
			}
		}
		hold.Category = hospital.Categories[best].ID
		held[best]++
	}
}

// loansFor returns, by category, the lender of each seat that it holds beyond its own, as far as there are lenders. A seat
// that has just been cut was no loan, and another category's own applicants come before any new one.
func loansFor(categories []Category, held, cut []int) [][]int32 {
	l := &lending{categories: categories, loans: make([][]int32, len(categories)), spare: make([]int, len(categories))}
	for c := range categories {
		l.spare[c] = categories[c].Seats - held[c]
	}
	for c := range int32(len(categories)) {
		for range -l.spare[c] - cut[c] {
			l.isTried = make([]bool, len(categories))
			lender := l.findLender(c)
			if lender < 0 {
				break
			}
			l.loans[c] = append(l.loans[c], lender)
		}
	}
	return l.loans
}

// lending is the loans that have been worked out so far. Its lists go by category.
type lending struct {
	categories []Category
	loans      [][]int32
	spare      []int
	isTried    []bool
}

// findLender takes a spare seat, or one that was lent to a category that can borrow elsewhere. It returns -1 if there is none.
func (l *lending) findLender(borrower int32) int32 {
	lendsHere := func(lender int32) bool { return slices.Contains(l.categories[lender].spareTo, borrower) }
	for lender := range int32(len(l.categories)) {
		if l.spare[lender] > 0 && lendsHere(lender) {
			l.spare[lender]--
			return lender
		}
	}

	l.isTried[borrower] = true
	for other := range int32(len(l.categories)) {
		at := slices.IndexFunc(l.loans[other], lendsHere)
		if l.isTried[other] || at < 0 && !lendsHere(other) {
			continue
		}
		switch instead := l.findLender(other); {
		case instead < 0:
		case at < 0: // It has lent its own seat, and borrowed another since.
			l.loans[other] = append(l.loans[other], instead)
			return other
		default:
			lender := l.loans[other][at]
			l.loans[other][at] = instead
			return lender
		}
	}
	return -1
}

// seatHolders puts each held offer at the head of its own category's line, and in no other. But where that category is short,
// some must lose their seats, and so all may try for the others as any applicant would.
func (b *Binder) seatHolders(h *procedure.Hospital) {
	heldIn := make([]uint8, len(b.pool)) // the category plus one
	for _, hold := range b.hospital.holders {
		if index := b.IndexOn(hold.Doctor, hold.Contract); index >= 0 {
			heldIn[index] = uint8(max(0, b.hospital.CategoryNamed(hold.Category)) + 1)
		}
	}
	for c := range h.Categories {
		category := &h.Categories[c]
		var line, levels, waiting, waitingLevels []int32
		isInLine := make([]bool, len(b.pool))
		for place, level := range category.Levels {
			switch offer := category.OfferAt(int32(place)); {
			case category.IsEligible != nil && !category.IsEligible[offer]:
			case int(heldIn[offer]) == c+1:
				line = append(line, offer)
				levels = append(levels, level)
				isInLine[offer] = true
			case heldIn[offer] == 0 || slices.Contains(b.hospital.shortCategories, int(heldIn[offer])-1):
				waiting = append(waiting, offer)
				waitingLevels = append(waitingLevels, level)
			}
		}
		for offer, in := range heldIn {
			if int(in) == c+1 && !isInLine[offer] {
				line = append(line, int32(offer))
				levels = append(levels, procedure.NoLevel)
			}
		}
		category.Held = int32(len(line))
		category.Line = append(append([]int32{}, line...), waiting...)
		category.Levels = slices.Concat(levels, waitingLevels)
		category.IsEligible = nil
		if b.hospital.loans != nil {
			category.Loans = b.hospital.loans[c]
		}
	}
}
