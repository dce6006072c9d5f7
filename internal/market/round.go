package market

import (
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// A later round is a market of its own, made from the one that was given and from what has happened since. In it a hospital takes
// those who hold its offers before anyone else. So whoever applies from the top of their list ends at their held place or a better one,
// and the engines and the audit run as on any market.

// Round is what makes a market a later round.
type Round struct {
	// Given is the market without it.
	Given *Market
	// Records ends with that of this round.
	Records []Record
	// Options are those that it carries over. They are nil if places were only kept.
	Options *pb.Options
	// Before is the result that it comes after, as that was published.
	Before Holds

	// offers is what stands of that within the hospitals' rules, and appeals what stands above them.
	offers, appeals Holds
	isHeld          entrySet
	isAccepted      []bool
	// givenRanks is by entry. It is nil unless some doctor's held places have been moved to the top of their ranking.
	givenRanks []int32
	// lostSeats has those whose seats this round has set, to no more than they had.
	lostSeats map[SeatOwner]bool
}

// Last returns the record of this round.
func (r *Round) Last() *Record { return &r.Records[len(r.Records)-1] }

// Given returns the market as it was given, without any later round.
func (m *Market) Given() *Market {
	if m.Round == nil {
		return m
	}
	return m.Round.Given
}

// InRoundOf returns the market in the round that an instance describes, which for most is the market itself.
func (m *Market) InRoundOf(instance *pb.Instance) (*Market, error) {
	rounds := instance.GetHistory().GetRounds()
	if isLater := len(rounds) > 0 && rounds[len(rounds)-1].GetNumber() > 1; !isLater &&
		(len(instance.GetHeld()) > 0 || instance.GetOptions() != nil) {
		return nil, problem.Missing.Says("must end with a round whose number is 2 or more, since there are held offers or options").In("history")
	}
	if instance.GetHistory() == nil {
		return m, nil
	}
	if p := UnknownField(instance.GetOptions()); p != nil {
		return nil, p.In("options")
	}
	// A copy by way of bytes lets go of the input, into which decoded texts point.
	kept := &pb.Instance{}
	data, err := proto.Marshal(&pb.Instance{History: instance.GetHistory(), Options: instance.GetOptions()})
	if err != nil {
		return nil, err
	}
	if err := proto.Unmarshal(data, kept); err != nil {
		return nil, err
	}
	records, err := m.ReadHistory(kept.GetHistory())
	if err != nil {
		return nil, err
	}
	problems := &problem.Error{}
	held := m.readHolds("held", instance.GetHeld(), false, problems)
	if err := problems.OrNil(); err != nil {
		return nil, err
	}
	return m.InRound(records, m.NewHolds(held), kept.GetOptions())
}

// InRound returns the market, which must be as it was given, in the last of some rounds. Before is the result that this comes after.
func (m *Market) InRound(records []Record, before Holds, options *pb.Options) (*Market, error) {
	b := newRoundBuilder(m, records, before)
	b.round.Options = options
	return b.build()
}

// FirstRound returns a later round's market as it was in the first round, and that round's result. Those who have applied
// since are there as if they had withdrawn.
func (m *Market) FirstRound() (*Market, Holds, error) {
	r := m.Round
	published := r.Before
	firstOfLater := slices.IndexFunc(r.Records, func(record Record) bool { return record.Number() > 1 })
	for i := len(r.Records) - 2; i >= firstOfLater; i-- {
		published = m.Undo(&r.Records[i], published)
	}
	b := newRoundBuilder(r.Given, r.Records[:firstOfLater], Holds{})
	b.seats = r.Given.SeatsAfter(r.Records)
	for _, record := range slices.Backward(r.Records[firstOfLater:]) {
		for _, d := range record.AddedDoctors {
			b.withdrawn[d] = true
		}
		for i, owner := range record.SeatOwners {
			if change := record.Message.GetSeats()[i]; b.seats[owner] == int(change.GetAfter()) {
				b.seats[owner] = seatsBefore(change)
			}
		}
	}
	first, err := b.build()
	return first, published, err
}

// Holders returns the offers that a hospital must honour.
func (h *Hospital) Holders() []Hold { return h.holders }

// IsHeld reports whether an entry is an offer from the round before.
func (m *Market) IsHeld(entry int32) bool {
	return m.Round != nil && entry != NoEntry && m.Round.isHeld.has(entry)
}

// OffersHeldBy returns a doctor's offers from the round before, apart from any that they won on appeal.
func (m *Market) OffersHeldBy(d int32) []Hold {
	if m.Round == nil {
		return nil
	}
	return m.Round.offers.Of(d)
}

// PrecedenceAt says what puts a doctor before others at a hospital.
func (m *Market) PrecedenceAt(d, h int32) (precedence oracle.Precedence) {
	if m.SecuredAt(d) == h {
		precedence = oracle.Secured
	}
	if m.Round != nil && m.Round.offers.At(d, h) != nil {
		precedence |= oracle.Held
	}
	return precedence
}

// GivenRank returns the rank that a single gave one of their entries.
func (m *Market) GivenRank(d, entry int32) int32 {
	if m.Round != nil && m.Round.givenRanks != nil {
		return m.Round.givenRanks[entry]
	}
	return m.Rank(d, entry)
}

// IsFilled reports whether a place is one that a doctor was given in an earlier round, though they do not rank it.
func (m *Market) IsFilled(d, h int32) bool {
	if m.Round == nil {
		return false
	}
	hold := m.Round.offers.At(d, h)
	return hold != nil && hold.IsFilled
}

// HeldMatching returns the matching in which everyone has just what they hold.
func (m *Market) HeldMatching() *Matching {
	places := make([]Place, len(m.Round.offers.list))
	for i, hold := range m.Round.offers.list {
		places[i] = Place{Doctor: hold.Doctor, Hospital: hold.Hospital, Entry: m.EntryOn(hold.Doctor, hold.Hospital, hold.Contract)}
	}
	return m.NewMatching(places)
}

// LostSeats reports whether this round has set the seats of a hospital, of one of its categories or of its cap, to no more than they were.
func (m *Market) LostSeats(h int32) bool {
	hospital := &m.Hospitals[h]
	for category := -1; category < len(hospital.Categories); category++ {
		if m.Round.lostSeats[SeatOwner{Cap: -1, Hospital: h, Category: category}] {
			return true
		}
	}
	return hospital.SharedCap != nil && m.Round.lostSeats[SeatOwner{Cap: hospital.SharedCap.Number, Hospital: -1, Category: -1}]
}

// AppealsOf returns the places above the seats that a doctor has. One who takes one place has given theirs up if they have any other.
func (m *Matching) AppealsOf(d int32) []Hold {
	r := m.market.Round
	if r == nil || m.Of(d) != Unplaced && r.Given.PlacesOf(d) == 1 {
		return nil
	}
	return r.appeals.Of(d)
}

// HasAccepted reports whether a doctor has taken their offers, and still has them all.
func (m *Matching) HasAccepted(d int32) bool {
	r := m.market.Round
	return r != nil && r.isAccepted[d] && !m.HasLostHold(d)
}

// HasLostHold reports whether a doctor, or their family, is worse off than with what they hold.
func (m *Matching) HasLostHold(d int32) bool {
	market := m.market
	if couple := market.CoupleOf(d); couple != nil {
		return couple.Held >= 0 && len(couple.Preferred(couple.PairIn(m))) > couple.Held
	}
	if len(market.OffersHeldBy(d)) == 0 {
		return false
	}
	// The first rank of which they have more or fewer than they held decides.
	gain := 0
	for entry := market.Start[d]; entry < market.Start[d+1]; entry++ {
		if m.entries.has(entry) {
			gain++
		}
		if market.IsHeld(entry) {
			gain--
		}
		if gain != 0 && (entry+1 == market.Start[d+1] || market.Rank(d, entry+1) != market.Rank(d, entry)) {
			return gain < 0
		}
	}
	return false
}
