package explain

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
)

// In a later round nearly every seat is held, which explains nothing. So a doctor is given the reason of the first round, and what
// has happened since.

// past is what a later round's explanations need of those before.
type past struct {
	// first explains the first round, whose places are published.
	first     *Explainer
	published market.Holds
	// newcomers counts, by hospital, those who have got a seat there since.
	newcomers []int32
	// lostToCut has the places that were given up in a round in which their hospital or its cap lost seats.
	lostToCut map[application]bool
	// lostHospitals has, by doctor, those that withdrew when the doctor had a place there.
	lostHospitals map[int32][]int32
	isLate        map[int32]bool
}

// firstRound returns the explainer of the first round, or nil if this is it. Call it before anything that reads the past.
func (e *Explainer) firstRound(ctx context.Context) (*Explainer, error) {
	if e.Market.Round == nil {
		return nil, nil //nolint:nilnil // there need be none
	}

	// This is no sync.Once, since one caller's cancelling must not fail the next.
	e.recalling.Lock()
	defer e.recalling.Unlock()
	if e.past == nil {
		recalled, err := e.recall(ctx)
		if err != nil {
			return nil, err
		}
		e.past = recalled
	}
	return e.past.first, nil
}

func (e *Explainer) recall(ctx context.Context) (*past, error) {
	m, published, err := e.Market.FirstRound()
	if err != nil {
		return nil, err
	}
	first, err := e.auditFirstRound(ctx, m, published)
	if err != nil {
		return nil, err
	}

	p := &past{first: New(first), published: published, newcomers: make([]int32, len(m.Hospitals))}
	for place := range e.Matching.All() {
		if published.At(place.Doctor, place.Hospital) == nil {
			p.newcomers[place.Hospital]++
		}
	}
	p.findLosses(e.Market)
	return p, nil
}

func (e *Explainer) auditFirstRound(ctx context.Context, m *market.Market, published market.Holds) (*result.Result, error) {
	var seats, filled []market.Place
	for _, hold := range published.All() {
		place := market.Place{Doctor: hold.Doctor, Hospital: hold.Hospital, Entry: m.EntryOn(hold.Doctor, hold.Hospital, hold.Contract)}
		if hold.IsFilled {
			filled = append(filled, place)
		} else if !hold.IsAdmitted {
			seats = append(seats, place)
		}
	}
	matching := m.NewMatching(seats).WithFilled(filled)

	// Places that were only kept may have come of another lottery.
	options := proto.CloneOf(cmp.Or(e.Overview.GetOptions(), &pb.Options{}))
	records := e.Market.Round.Records
	second := records[slices.IndexFunc(records, func(record market.Record) bool { return record.Number() > 1 })].Message
	if second.AfterSeed != nil {
		options.Seed = second.GetAfterSeed()
	}
	lottery := m.Lottery(options)
	lottery.IsUnknown = e.LotteryUnknown && second.AfterSeed == nil

	report, err := audit.Matching(ctx, m, matching, lottery, searchSteps, nil)
	if err != nil {
		return nil, err
	}
	first := result.New(m, matching, report, &pb.Match{Options: options, Summary: &pb.Summary{}})
	first.MadeElsewhere = true
	first.LotteryUnknown = lottery.IsUnknown
	return first, nil
}

func (p *past) findLosses(m *market.Market) {
	p.lostToCut = map[application]bool{}
	p.lostHospitals = map[int32][]int32{}
	p.isLate = map[int32]bool{}
	for i, record := range m.Round.Records {
		for _, d := range record.AddedDoctors {
			p.isLate[d] = true
		}

		isCut := map[int32]bool{}
		for at, owner := range record.SeatOwners {
			change := record.Message.GetSeats()[at]
			hospitals := []int32{owner.Hospital}
			if owner.Cap >= 0 {
				hospitals = m.SharedCaps[owner.Cap].Hospitals
			}
			for _, h := range hospitals {
				isCut[h] = isCut[h] || change.Before == nil || change.GetAfter() < change.GetBefore()
			}
		}

		left := record.MovedFrom
		if i == len(m.Round.Records)-1 { // which may not list its moves yet
			left = m.Round.Before.All()
		}
		for _, hold := range left {
			if isCut[hold.Hospital] {
				p.lostToCut[application{doctor: hold.Doctor, hospital: hold.Hospital}] = true
			}
			if slices.Contains(record.WithdrawnHospitals, hold.Hospital) {
				p.lostHospitals[hold.Doctor] = append(p.lostHospitals[hold.Doctor], hold.Hospital)
			}
		}
	}
}

// describePast is the rest of a heading in a later round.
func (e *Explainer) describePast(d int32, got []result.Place) (sentences []string) {
	m := e.Market
	for _, h := range e.past.lostHospitals[d] {
		sentences = append(sentences, "You had a place at "+m.HospitalLabel(h)+", but it is no longer taking part.")
	}

	var left []string
	for _, hold := range e.past.published.Of(d) {
		hasIt := slices.ContainsFunc(got, func(place result.Place) bool { return place.Hospital == hold.Hospital })
		if !hasIt && hold.Hospital != m.Declined(d) && !m.Hospitals[hold.Hospital].Withdrawn {
			left = append(left, m.HospitalLabel(hold.Hospital))
		}
	}
	if len(left) > 0 {
		sentences = append(sentences, "In the first round you had "+oneOrMany(int32(len(left)), "a place", "places")+" at "+joinWith("and",
			left)+".")
	}
	if e.past.isLate[d] {
		sentences = append(sentences, "You applied after the first round, when many places had already been promised.")
	}
	if len(got) > 0 && got[0].IsAccepted {
		sentences = append(sentences, "You have said yes, so you are not on any waiting list.")
	}
	return sentences
}

// lostToCut reports whether a doctor who wants a hospital lost their seat there when its seats were cut.
func (t *teller) lostToCut(d, h int32) bool {
	return t.first != nil && t.past.lostToCut[application{doctor: d, hospital: h}] && t.Matching.EntryAt(d, h) == market.NoEntry
}

// since says what has become of a hospital's seats after the first round.
func (t *teller) since(h int32) string {
	was := t.first.Hospitals[h]
	is := t.Hospitals[h]
	changed := ""
	if is.Capacity != nil && is.GetCapacity() != was.GetCapacity() {
		changed = "It now has " + places(is.GetCapacity()) + "."
	}

	switch count := t.past.newcomers[h]; {
	case is.GetClosed():
		return "It has not opened since."
	case count > 0:
		return paragraph(fmt.Sprintf("Since then, %s there %s.", places(count),
			oneOrMany(count, "has come free, and gone to someone else", "have come free, and gone to other people")), changed)
	case is.GetPlaced()-is.GetAdmitted() < was.GetPlaced() || is.GetCapacity() > was.GetCapacity():
		return paragraph("Nobody new has got in since then.", changed)
	default:
		return paragraph("No place has come free there since then.", changed)
	}
}

// wantedInFirstRound reports whether a couple had less than a pair then too.
func (t *teller) wantedInFirstRound(couple *market.Couple, pair market.Pair) bool {
	if t.first == nil {
		return false
	}
	then := &t.first.Market.Couples[couple.Number]
	wanted := then.Preferred(then.PairIn(t.first.Matching))
	return slices.ContainsFunc(wanted, func(other market.Pair) bool { return slices.Equal(other, pair) })
}
