package explain

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
)

// heading tells a doctor what they got.
func (e *Explainer) heading(d int32) string {
	got := e.AppendPlaces(nil, d)
	if e.Market.HasWithdrawn(d) && len(got) == 0 {
		return "You have withdrawn, so you do not have a place."
	}

	sentences := []string{e.describeOutcome(d, got)}
	if len(got) == 1 && got[0].Category != "" {
		sentences = append(sentences, "It is one of the "+quoted(got[0].Category)+" places there.")
	}
	if len(got) == 1 && got[0].IsAdmitted {
		sentences = append(sentences, "You won it on appeal.")
	}
	if declined := e.Market.Declined(d); declined != market.Unplaced {
		sentences = append(sentences, "You turned down a place at "+e.Market.HospitalLabel(declined)+".")
	}
	if e.Market.Round != nil {
		sentences = append(sentences, e.describePast(d, got)...)
	}
	return paragraph(sentences...)
}

func (e *Explainer) describeOutcome(d int32, got []result.Place) string {
	m := e.Market
	switch {
	case m.CoupleOf(d) != nil:
		return e.describeOutcomeOfFamily(d)
	case len(got) == 0 && m.Given().PlacesOf(d) == 0:
		return "You do not have a place, because you did not ask for one."
	case len(got) == 0 && m.Declined(d) != market.Unplaced:
		return "You do not have a place."
	case len(got) == 0 && len(m.Given().Ranking(d)) == 0:
		return "You do not have a place, because we have no choices from you."
	case len(got) == 0:
		return "We are sorry: we could not give you any of your choices."
	case m.Given().PlacesOf(d) > 1 && !got[0].IsFilled:
		return e.describeSeveral(d, got)
	}

	place := got[0]
	has := "You have a place at " + m.HospitalLabel(place.Hospital)
	if place.Contract != "" {
		has = "You have " + placeOn(place.Contract) + " at " + m.HospitalLabel(place.Hospital)
	}
	switch {
	case place.IsFilled:
		return has + ". We could not give you any of your choices, and it had room."
	case m.IsSecuredUnranked(d, place.Hospital):
		return has + ", which was promised to you."
	case place.IsRanked && m.SecuredAt(d) == place.Hospital:
		return has + ", " + choice(place.Rank) + ". It was promised to you."
	case place.IsRanked:
		return has + ", " + choice(place.Rank) + "."
	default:
		return has + ". It was not one of your choices."
	}
}

func (e *Explainer) describeSeveral(d int32, got []result.Place) string {
	var each []string
	for _, place := range got {
		about := "not one of your choices"
		if place.IsRanked {
			about = choice(place.Rank)
		}
		if place.Category != "" && len(got) > 1 {
			about += ", " + placeOn(place.Category)
		}
		if place.IsAdmitted && len(got) > 1 {
			about += ", won on appeal"
		}
		each = append(each, fmt.Sprintf("%s (%s)", e.Market.HospitalLabel(place.Hospital), about))
	}

	if most := e.Market.Given().PlacesOf(d); len(got) < most {
		return fmt.Sprintf("You could take up to %d places, and you have %d: %s.", most, len(got), joinWith("and", each))
	}
	return fmt.Sprintf("You have %d places: %s.", len(got), joinWith("and", each))
}

func (e *Explainer) describeOutcomeOfFamily(d int32) string {
	couple := e.Market.CoupleOf(d)
	pair := e.withAppeals(couple, couple.PairIn(e.Matching))
	rank, isRanked := couple.RankIn(e.Matching)
	switch {
	case len(pair.Hospitals()) == 0:
		return "We are sorry: we could not give you any of the choices that you made together."
	case isRanked && !slices.ContainsFunc(couple.Doctors, func(other int32) bool { return other != d && !e.Market.HasWithdrawn(other) }):
		return fmt.Sprintf("You have a place at %s, %s.", e.Market.HospitalLabel(pair.Hospitals()[0]), choice(rank))
	case isRanked:
		return fmt.Sprintf("Together you got %s: %s.", choice(rank), e.describePair(d, pair))
	default:
		return fmt.Sprintf("The result has %s. That was not one of your choices.", e.describePair(d, pair))
	}
}

// introduce says which of a single's choices an entry is.
func (e *Explainer) introduce(d, entry int32) string {
	m := e.Market
	h := m.Choices[entry]
	wanted := m.HospitalLabel(h)
	if contract := m.Contract(entry); contract != "" || m.Hospitals[h].OffersContracts() {
		wanted = placeOn(contract) + " at " + wanted
	}
	if m.IsSecuredUnranked(d, h) {
		return "You were promised a place at " + m.HospitalLabel(h) + "."
	}
	if m.IsFilled(d, h) || m.Round != nil && m.Given().Entry(d, h) < 0 {
		return "You were offered a place at " + m.HospitalLabel(h) + "."
	}
	return sentence(wanted + " was " + choice(m.GivenRank(d, entry)))
}
