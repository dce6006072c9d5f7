package markettest

import (
	"maps"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file says what is stable where the rules are mixed.

// Placing gives each doctor's places.
type Placing map[string][]Place

// PlacingOf returns the placing in some assignments.
func PlacingOf(assignments []*pb.Assignment) Placing {
	p := Placing{}
	for _, a := range assignments {
		for _, place := range a.GetPlaces() {
			p[a.GetDoctor()] = append(p[a.GetDoctor()], Place{Hospital: place.GetHospital()})
		}
		if len(a.GetPlaces()) == 0 && a.Hospital != nil {
			p[a.GetDoctor()] = []Place{{a.GetHospital(), a.GetContract()}}
		}
	}
	return p
}

// Assignments returns the placing as messages.
func (p Placing) Assignments() (assignments []*pb.Assignment) {
	for _, doctor := range slices.Sorted(maps.Keys(p)) {
		a := &pb.Assignment{Doctor: doctor, Hospital: new(p[doctor][0].Hospital), Contract: new(p[doctor][0].Contract)}
		for i := 0; i < len(p[doctor]) && len(p[doctor]) > 1; i++ {
			a.Places = append(a.Places, &pb.AssignedPlace{Hospital: p[doctor][i].Hospital})
		}
		assignments = append(assignments, a)
	}
	return assignments
}

func (p Placing) timetable() Timetable {
	tt := Timetable{}
	for doctor, places := range p {
		for _, place := range places {
			tt[doctor] = append(tt[doctor], place.Hospital)
		}
	}
	return tt
}

// matching has each doctor's first place.
func (p Placing) matching() Matching {
	m := Matching{}
	for doctor, hospitals := range p.timetable() {
		m[doctor] = hospitals[0]
	}
	return m
}

// IsProcedure reports whether a hospital follows a rule of admission, and has no order of sets.
func IsProcedure(h *pb.Hospital) bool {
	return len(h.GetOracle().GetRanked().GetCategories()) > 0 || h.GetOracle().GetRanked().GetCutoffTies() != 0
}

// RankOfPlace is RankOf for a hospital on some terms.
func RankOfPlace(d *pb.Doctor, place Place) int32 {
	switch at := slices.Index(PlacesOf(d), place); {
	case at < 0:
		return math.MaxInt32
	case at < len(d.GetRanks()):
		return d.GetRanks()[at]
	case len(d.GetRanks()) > 0:
		return slices.Max(d.GetRanks()) + 1
	default:
		return int32(at) + 1
	}
}

// Choices returns, for each single and each family, every way to place them that they could accept.
func (t *Truth) Choices() (all [][]Placing) {
	for _, family := range t.Instance.GetCouples() {
		ways := []Placing{{}}
		for _, pair := range family.GetRanking() {
			way := Placing{}
			for member, hospital := range pair.GetHospitals() {
				if hospital != "" {
					way[family.GetDoctors()[member]] = []Place{{Hospital: hospital}}
				}
			}
			ways = append(ways, way)
		}
		all = append(all, ways)
	}
	for _, d := range t.Instance.GetDoctors() {
		ways := []Placing{{}}
		for i := 0; d.Places == nil && i < len(PlacesOf(d)); i++ {
			ways = append(ways, Placing{d.GetId(): {PlacesOf(d)[i]}})
		}
		for _, set := range t.SetsOfPlaces(d) {
			way := Placing{}
			for _, hospital := range set {
				way[d.GetId()] = append(way[d.GetId()], Place{Hospital: hospital})
			}
			if d.Places != nil && len(set) > 0 {
				ways = append(ways, way)
			}
		}
		all = append(all, ways)
	}
	return all
}

// AnyIsStable tries every placing.
func (t *Truth) AnyIsStable() bool {
	var place func(p Placing, rest [][]Placing) bool
	place = func(p Placing, rest [][]Placing) bool {
		if len(rest) == 0 {
			return t.Judge(p).IsStable()
		}
		return slices.ContainsFunc(rest[0], func(way Placing) bool {
			more := maps.Clone(p)
			maps.Copy(more, way)
			return place(more, rest[1:])
		})
	}
	return place(Placing{}, t.Choices())
}

// Judgement is what is wrong with a placing.
type Judgement struct {
	Blocked                  []string // hospitals
	FamilyBlocks, IsOverACap bool
}

// IsStable reports whether nothing is.
func (j Judgement) IsStable() bool { return len(j.Blocked) == 0 && !j.FamilyBlocks && !j.IsOverACap }

// Judge takes a placing that is made of Choices, in a market with no floors and no family beside a cap.
func (t *Truth) Judge(p Placing) Judgement {
	j := Judgement{IsOverACap: len(t.OverCaps(p.matching())) > 0}
	for _, h := range t.Instance.GetHospitals() {
		if !t.isContentWith(p, h) {
			j.Blocked = append(j.Blocked, h.GetId())
		}
	}
	for _, family := range t.Instance.GetCouples() {
		for _, pair := range PairsAbove(p.matching(), family) {
			turnsAway := func(h *pb.Hospital) bool { return !t.takes(p, h, family, pair) }
			j.FamilyBlocks = j.FamilyBlocks || !slices.ContainsFunc(t.Instance.GetHospitals(), turnsAway)
		}
	}
	return j
}

// offersTo returns those that a hospital holds, and those that singles would rather it did.
func (t *Truth) offersTo(p Placing, hospital string) (held, wanted []Offer) {
	for _, d := range t.Instance.GetDoctors() {
		own := p[d.GetId()]
		for _, place := range own {
			if place.Hospital == hospital {
				held = append(held, Offer{d.GetId(), place.Contract})
			}
		}
		for _, place := range PlacesOf(d) {
			switch {
			case place.Hospital != hospital:
			case d.Places != nil && !t.Wants(p.timetable(), d, hospital):
			case d.Places == nil && len(own) > 0 && RankOfPlace(d, place) >= RankOfPlace(d, own[0]):
			default:
				wanted = append(wanted, Offer{d.GetId(), place.Contract})
			}
		}
	}
	return held, wanted
}

func (t *Truth) isContentWith(p Placing, h *pb.Hospital) bool {
	id := h.GetId()
	held, wanted := t.offersTo(p, id)
	if IsProcedure(h) {
		taken := t.Admit(id, slices.Concat(held, wanted))
		return len(taken) == len(held) && hasAll(taken, held)
	}

	room := math.MaxInt
	shared := t.CapOf(id)
	if shared != nil {
		room = len(held) + max(0, FreeSeats(p.matching(), shared))
	}
	present := t.worthOfOffers(id, held)
	isBetter := func(offers []Offer) bool { return slices.Compare(t.worthOfOffers(id, offers), present) > 0 }
	all := slices.Concat(held, wanted)
	for chosen := range Set(1<<len(all) - 1).Subsets {
		offers := slices.DeleteFunc(slices.Clone(all), func(offer Offer) bool { return chosen>>slices.Index(all, offer)&1 == 0 })
		if len(offers) <= room && isBetter(offers) {
			return false
		}
	}
	return shared == nil || !slices.ContainsFunc(wanted, func(offer Offer) bool {
		return isBetter(append(slices.Clip(held), offer)) && t.holdsWeakerClaim(p.matching(), shared, offer.Doctor, id)
	})
}

func hasAll(taken map[Offer]string, offers []Offer) bool {
	return !slices.ContainsFunc(offers, func(offer Offer) bool {
		_, isTaken := taken[offer]
		return !isTaken
	})
}

// worthOfOffers is Worth, less any salaries.
func (t *Truth) worthOfOffers(hospital string, offers []Offer) []int64 {
	var doctors Set
	var paid int64
	for _, offer := range offers {
		doctors |= t.Set(offer.Doctor)
		paid += millionths(t.Oracle(hospital).GetValuation().GetSalaries()[offer.Contract])
	}
	worth := slices.Clone(t.Worth(hospital, doctors))
	if worth == nil || doctors.Size() < len(offers) {
		return nil
	}
	worth[len(worth)-1] -= paid
	return worth
}

// takes reports whether a hospital would have all the members that a pair sends to it, beside those whom it holds.
func (t *Truth) takes(p Placing, h *pb.Hospital, family *pb.Couple, pair []string) bool {
	offers, _ := t.offersTo(p, h.GetId())
	var coming []Offer
	var members, among Set
	for member, doctor := range family.GetDoctors() {
		if pair[member] == h.GetId() {
			coming = append(coming, Offer{Doctor: doctor})
			members |= t.Set(doctor)
		}
	}
	if members == 0 || IsProcedure(h) {
		return members == 0 || hasAll(t.Admit(h.GetId(), slices.Concat(offers, coming)), coming)
	}
	for _, offer := range offers {
		among |= t.Set(offer.Doctor)
	}
	return !slices.ContainsFunc(t.Best(h.GetId(), among|members), func(best Set) bool { return best&members != members })
}
