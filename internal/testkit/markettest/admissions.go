package markettest

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file follows the rules of admission to the letter, one seat at a time.

// Offer is a doctor on some terms.
type Offer struct{ Doctor, Contract string }

// Place is a hospital on some terms. The zero place is none.
type Place struct{ Hospital, Contract string }

// Outcome gives each placed doctor's place.
type Outcome map[string]Place

// OutcomeOf returns the outcome in some assignments.
func OutcomeOf(assignments []*pb.Assignment) Outcome {
	outcome := Outcome{}
	for _, a := range assignments {
		if a.GetHospital() != "" {
			outcome[a.GetDoctor()] = Place{a.GetHospital(), a.GetContract()}
		}
	}
	return outcome
}

// Assignments returns the outcome as messages.
func (o Outcome) Assignments() (assignments []*pb.Assignment) {
	for _, doctor := range slices.Sorted(maps.Keys(o)) {
		assignments = append(assignments, &pb.Assignment{Doctor: doctor, Hospital: new(o[doctor].Hospital), Contract: new(o[doctor].Contract)})
	}
	return assignments
}

// PlacesOf returns those that a doctor ranks, best first. Their ranking must have no ties.
func PlacesOf(d *pb.Doctor) (places []Place) {
	for i, hospital := range d.GetRanking() {
		places = append(places, Place{Hospital: hospital})
		if len(d.GetContracts()) > 0 {
			places[i].Contract = d.GetContracts()[i]
		}
	}
	if secured := (Place{Hospital: d.GetSecured()}); secured.Hospital != "" && !slices.Contains(d.GetRanking(), secured.Hospital) {
		places = append(places, secured)
	}
	return places
}

// Doctor returns the one with an id.
func (t *Truth) Doctor(id string) *pb.Doctor {
	all := t.Instance.GetDoctors()
	return all[slices.IndexFunc(all, func(d *pb.Doctor) bool { return d.GetId() == id })]
}

// HasTag reports whether a doctor has a tag at a hospital.
func (t *Truth) HasTag(doctor, hospital, tag string) bool {
	isThere := func(at *pb.TagsAt) bool { return at.GetHospital() == hospital && slices.Contains(at.GetTags(), tag) }
	return slices.Contains(t.Doctor(doctor).GetTags(), tag) || slices.ContainsFunc(t.Doctor(doctor).GetTagsAt(), isThere)
}

// LotteryNumber returns a doctor's under a single lottery with no seed.
func (t *Truth) LotteryNumber(doctor string) uint64 {
	least := uint64(math.MaxUint64)
	for ticket := range max(1, t.Doctor(doctor).GetTickets()) {
		text := "doctor\x00\x00" + doctor + "\x00"
		if ticket > 0 {
			text += fmt.Sprint(ticket+1, "\x00")
		}
		sum := sha256.Sum256([]byte(text))
		least = min(least, binary.BigEndian.Uint64(sum[:]))
	}
	return least
}

// Standing orders the doctors in a category's line, the least first: by secured place, priority and rank. It is nil for one
// who is not in that line.
func (t *Truth) Standing(hospital string, category *pb.Category, doctor string) []int {
	r := t.Oracle(hospital).GetRanked()
	rank, isListed := Rank(r.GetRanking(), r.GetRanks(), doctor)
	if len(category.GetRanking()) > 0 {
		rank, isListed = Rank(category.GetRanking(), category.GetRanks(), doctor)
	}
	isSecured := t.Doctor(doctor).GetSecured() == hospital
	lacks := func(tag string) bool { return !t.HasTag(doctor, hospital, tag) }
	if !isListed && !r.GetAcceptUnlisted() && !isSecured || slices.ContainsFunc(category.GetTags(), lacks) {
		return nil
	}
	priorities := category.GetPriorities()
	if len(priorities) == 0 {
		priorities = r.GetPriorities()
	}
	standing := []int{1, 0, int(rank)}
	if isSecured {
		standing[0] = 0
	}
	for standing[1] < len(priorities) && lacks(priorities[standing[1]]) {
		standing[1]++
	}
	return standing
}

// line returns the offers that a category could take, best first, with one for each doctor.
func (t *Truth) line(hospital string, category *pb.Category, offers []Offer) (line []Offer) {
	contracts := category.GetContracts()
	if len(contracts) == 0 {
		contracts = []string{""}
	}
	for _, d := range t.Instance.GetDoctors() {
		first := slices.IndexFunc(contracts, func(contract string) bool { return slices.Contains(offers, Offer{d.GetId(), contract}) })
		if first >= 0 && t.Standing(hospital, category, d.GetId()) != nil {
			line = append(line, Offer{d.GetId(), contracts[first]})
		}
	}
	slices.SortFunc(line, func(a, b Offer) int {
		return cmp.Or(slices.Compare(t.Standing(hospital, category, a.Doctor), t.Standing(hospital, category, b.Doctor)),
			cmp.Compare(t.LotteryNumber(a.Doctor), t.LotteryNumber(b.Doctor)))
	})
	return line
}

// Admit returns the offers that a ranked hospital with no quotas or reserves takes, each with its category.
func (t *Truth) Admit(hospital string, offers []Offer) map[Offer]string {
	r := t.Oracle(hospital).GetRanked()
	if len(r.GetCategories()) > 0 {
		return t.admitByCategory(hospital, r.GetCategories(), offers)
	}
	line := t.line(hospital, nil, offers)
	count := min(len(line), int(r.GetCapacity()))
	cutsATie := func() bool {
		return 0 < count && count < len(line) &&
			slices.Equal(t.Standing(hospital, nil, line[count-1].Doctor), t.Standing(hospital, nil, line[count].Doctor))
	}
	for r.GetCutoffTies() == pb.CutoffTies_CUTOFF_TIES_ADMIT_ALL && cutsATie() {
		count++
	}
	for r.GetCutoffTies() == pb.CutoffTies_CUTOFF_TIES_REFUSE_ALL && cutsATie() {
		count--
	}
	taken := map[Offer]string{}
	for _, offer := range line[:count] {
		taken[offer] = ""
	}
	return taken
}

func (t *Truth) admitByCategory(hospital string, categories []*pb.Category, offers []Offer) map[Offer]string {
	seats := map[string]int{}
	lenders := map[string][]string{}
	for _, category := range categories {
		seats[category.GetId()] = int(category.GetSeats())
	}
	for {
		taken := map[Offer]string{}
		isTaken := map[string]bool{}
		free := maps.Clone(seats)
		passedOver := map[string]bool{}
		for _, category := range categories {
			for _, offer := range t.line(hospital, category, offers) {
				switch id := category.GetId(); {
				case isTaken[offer.Doctor]:
				case free[id] == 0:
					passedOver[id] = true
				default:
					taken[offer] = id
					isTaken[offer.Doctor] = true
					free[id]--
				}
			}
		}

		isShort := func(id string) bool { return passedOver[id] }
		givesBack := slices.IndexFunc(categories, func(c *pb.Category) bool { return free[c.GetId()] > 0 && len(lenders[c.GetId()]) > 0 })
		lends := slices.IndexFunc(categories, func(c *pb.Category) bool {
			return free[c.GetId()] > 0 &&
				slices.ContainsFunc(c.GetSpareTo(), isShort)
		})
		switch {
		case givesBack >= 0:
			id := categories[givesBack].GetId()
			last := len(lenders[id]) - 1
			seats[id]--
			seats[lenders[id][last]]++
			lenders[id] = lenders[id][:last]
		case lends >= 0:
			lender := categories[lends]
			id := lender.GetSpareTo()[slices.IndexFunc(lender.GetSpareTo(), isShort)]
			seats[lender.GetId()]--
			seats[id]++
			lenders[id] = append(lenders[id], lender.GetId())
		default:
			return taken
		}
	}
}

// Offers returns those that a hospital holds in an outcome, and those that doctors would rather it did.
func (t *Truth) Offers(o Outcome, hospital string) (held, wanted []Offer) {
	for _, d := range t.Instance.GetDoctors() {
		for _, place := range PlacesOf(d) {
			if place == o[d.GetId()] {
				break
			}
			if place.Hospital == hospital {
				wanted = append(wanted, Offer{d.GetId(), place.Contract})
			}
		}
		if place := o[d.GetId()]; place.Hospital == hospital {
			held = append(held, Offer{d.GetId(), place.Contract})
		}
	}
	return held, wanted
}

// IsContent reports whether a hospital that AdmissionsMarket drew could do no better.
func (t *Truth) IsContent(o Outcome, hospital string) bool {
	held, wanted := t.Offers(o, hospital)
	all := slices.Concat(held, wanted)
	r := t.Oracle(hospital).GetRanked()
	if r == nil {
		return t.profit(hospital, held) >= t.bestProfit(hospital, nil, all)
	}
	taken := slices.Collect(maps.Keys(t.Admit(hospital, all)))
	if len(r.GetCategories()) > 0 || r.GetCutoffTies() != 0 {
		return len(taken) == len(held) && !slices.ContainsFunc(held, func(offer Offer) bool { return !slices.Contains(taken, offer) })
	}
	// Without a procedure, one who ties is as good.
	standings := func(offers []Offer) (all [][]int) {
		for _, offer := range offers {
			all = append(all, t.Standing(hospital, nil, offer.Doctor))
		}
		slices.SortFunc(all, slices.Compare)
		return all
	}
	return slices.EqualFunc(standings(taken), standings(held), slices.Equal)
}

// profit is the worth of some offers, less their salaries, in millionths.
func (t *Truth) profit(hospital string, offers []Offer) int64 {
	worth := t.worthOfOffers(hospital, offers)
	if worth == nil {
		return math.MinInt64
	}
	return worth[len(worth)-1]
}

func (t *Truth) bestProfit(hospital string, taken, rest []Offer) int64 {
	if len(rest) == 0 {
		return t.profit(hospital, taken)
	}
	best := t.bestProfit(hospital, taken, rest[1:])
	if !slices.ContainsFunc(taken, func(offer Offer) bool { return offer.Doctor == rest[0].Doctor }) {
		best = max(best, t.bestProfit(hospital, append(slices.Clip(taken), rest[0]), rest[1:]))
	}
	return best
}

// IsStableOutcome judges one that gives each doctor a place that they rank.
func (t *Truth) IsStableOutcome(o Outcome) bool {
	return !slices.ContainsFunc(t.Instance.GetHospitals(), func(h *pb.Hospital) bool { return !t.IsContent(o, h.GetId()) })
}

// Outcomes yields every way to give the doctors places that they rank. It uses one map for them all.
func (t *Truth) Outcomes(yield func(Outcome) bool) {
	o := Outcome{}
	var place func(rest []*pb.Doctor) bool
	place = func(rest []*pb.Doctor) bool {
		if len(rest) == 0 {
			return yield(o)
		}
		for _, each := range PlacesOf(rest[0]) {
			o[rest[0].GetId()] = each
			if !place(rest[1:]) {
				return false
			}
		}
		delete(o, rest[0].GetId())
		return place(rest[1:])
	}
	place(t.Instance.GetDoctors())
}
