package market

import (
	"slices"
	"sync"

	"github.com/matchd/matchd/internal/problem"
)

// roundBuilder makes the market of a round. It starts as a copy of the one that was given.
type roundBuilder struct {
	*Market
	given    *Market
	round    *Round
	problems problem.Error

	seats map[SeatOwner]int
	// declinedIn has, by doctor, the places that they have given up, each with its round's place in the records.
	declinedIn map[int32][]decline
	// standing is what stands of the result before, with this round's appeals.
	standing Holds

	offers, appeals []Hold
}

type decline struct {
	Hold
	record int
}

func newRoundBuilder(given *Market, records []Record, before Holds) *roundBuilder {
	b := &roundBuilder{Market: given.withOwnLimits(), given: given, seats: given.SeatsAfter(records), declinedIn: map[int32][]decline{}}
	b.round = &Round{Given: given, Records: records, Before: before, isAccepted: make([]bool, len(given.Doctors))}
	b.withdrawn = make([]bool, len(given.Doctors))
	copy(b.withdrawn, given.withdrawn)
	b.securedAt = slices.Clone(given.securedAt)
	b.declined = slices.Clone(given.declined)
	for i, record := range records {
		for _, d := range record.WithdrawnDoctors {
			b.withdrawn[d] = true
		}
		for _, hold := range record.Declined {
			if b.declined == nil {
				b.declined = slices.Repeat([]int32{Unplaced}, len(given.Doctors))
			}
			b.declined[hold.Doctor] = hold.Hospital
			b.declinedIn[hold.Doctor] = append(b.declinedIn[hold.Doctor], decline{hold, i})
		}
	}
	return b
}

func (b *roundBuilder) build() (*Market, error) {
	records := b.round.Records
	isLater := len(records) > 0 && b.round.Last().Number() > 1
	b.changeHospitals()
	if isLater {
		b.findStanding()
	}
	b.rewriteRankings()
	if err := b.problems.OrNil(); err != nil {
		return nil, err
	}
	for h := range b.Hospitals {
		b.Hospitals[h].secured = nil
	}
	if !slices.ContainsFunc(b.securedAt, func(h int32) bool { return h != Unplaced }) {
		b.securedAt = nil
	}
	b.listSecured()
	if isLater {
		b.Round = b.round
		b.giveOffers()
	}
	b.countFloors()
	b.digest = sync.OnceValue(b.computeDigest)
	return b.Market, nil
}

func (b *roundBuilder) changeHospitals() {
	for owner, seats := range b.seats {
		if owner.Cap >= 0 || !b.Hospitals[owner.Hospital].Withdrawn {
			b.setSeats(owner, seats)
		}
	}
	for _, record := range b.round.Records {
		for _, h := range record.WithdrawnHospitals {
			b.Hospitals[h].withdraw()
		}
	}
	for _, hold := range b.round.Before.list {
		// To close it would take back the offers of those who are left.
		if hospital := &b.Hospitals[hold.Hospital]; hospital.Minimum > 0 && !hold.IsAdmitted {
			hospital.setLimits(0, hospital.Capacity)
		}
	}
}

// findStanding leaves out the places that have gone with a doctor or a hospital or have been given up, and adds the appeals.
func (b *roundBuilder) findStanding() {
	last := b.round.Last()
	b.round.lostSeats = map[SeatOwner]bool{}
	for i, change := range last.Message.GetSeats() {
		b.round.lostSeats[last.SeatOwners[i]] = int(change.GetAfter()) <= seatsBefore(change)
	}

	standing := make([]Hold, 0, len(b.round.Before.list)+len(last.Admitted))
	var waitAgain []int32
	isGone := func(hold Hold) bool {
		isDeclined := len(b.declinedIn) > 0 && slices.ContainsFunc(b.declinedIn[hold.Doctor], func(given decline) bool {
			return given.record == len(b.round.Records)-1 && given.Hospital == hold.Hospital && given.Contract == hold.Contract
		})
		return isDeclined || b.Hospitals[hold.Hospital].Withdrawn
	}
	for _, hold := range last.Admitted { // first, since they replace any earlier ones
		hold.IsAdmitted = true
		if !b.withdrawn[hold.Doctor] && !b.Hospitals[hold.Hospital].Withdrawn {
			standing = append(standing, hold)
			waitAgain = append(waitAgain, hold.Doctor)
		}
	}
	for _, hold := range b.round.Before.list {
		if b.withdrawn[hold.Doctor] { // Any family of theirs stands by its reply.
			continue
		}
		b.round.isAccepted[hold.Doctor] = hold.IsAccepted
		if isGone(hold) {
			waitAgain = append(waitAgain, hold.Doctor)
		} else {
			standing = append(standing, hold)
		}
	}
	b.standing = b.NewHolds(standing)
	for _, d := range waitAgain {
		b.setAccepted(d, false)
	}
	for _, d := range last.Accepted {
		b.setAccepted(d, true)
	}
}

// setAccepted does so for a doctor's whole family.
func (b *roundBuilder) setAccepted(d int32, isAccepted bool) {
	for _, member := range b.FamilyOf(d) {
		b.round.isAccepted[member] = isAccepted && len(b.standing.Of(member)) > 0
	}
}

// giveOffers tells each hospital who holds its offers.
func (b *roundBuilder) giveOffers() {
	b.round.offers = b.NewHolds(b.offers)
	b.round.appeals = b.NewHolds(b.appeals)
	b.round.isHeld = make(entrySet, len(b.Choices)/64+1)
	counts := make([]int, len(b.Hospitals))
	for _, hold := range b.offers {
		counts[hold.Hospital]++
	}
	slab := make([]Hold, len(b.offers))
	for h, count := range counts {
		b.Hospitals[h].holders = slab[:0:count]
		slab = slab[count:]
	}
	for _, hold := range b.offers {
		b.round.isHeld.add(b.EntryOn(hold.Doctor, hold.Hospital, hold.Contract))
		b.Hospitals[hold.Hospital].holders = append(b.Hospitals[hold.Hospital].holders, hold)
	}
	b.findLoans()

	listedBy := make([]int32, len(b.Doctors))
	for h := range b.Hospitals {
		b.Hospitals[h].allowForUnlistedHolders(int32(h), listedBy)
	}
}

// allowForUnlistedHolders has a strict ranking break ties, if its holders bring any.
func (h *Hospital) allowForUnlistedHolders(number int32, marks []int32) {
	if h.Strict && len(h.holders) > 1 && h.holdsUnlisted(number, marks) {
		h.setLimits(h.Minimum, h.Capacity) // for a copy
		h.Strict = false
		h.oracle.(*ranked).strict = false
	}
}

// holdsUnlisted reports whether a ranking lacks someone who holds its offer, and who so may tie with another. Marks goes by doctor.
func (h *Hospital) holdsUnlisted(number int32, marks []int32) bool {
	r, isRanked := h.oracle.(*ranked)
	switch {
	case !isRanked:
		return false
	case r.inherited != nil:
		return slices.ContainsFunc(h.holders, func(hold Hold) bool { return !r.inherited.Lists(hold.Doctor) })
	}
	for _, d := range r.ranking.doctors {
		marks[d] = number + 1
	}
	return slices.ContainsFunc(h.holders, func(hold Hold) bool { return marks[hold.Doctor] != number+1 })
}
