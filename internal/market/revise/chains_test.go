package revise_test

import (
	"flag"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// season is a market that is taken through rounds, with what the test itself remembers of them.
type season struct {
	t    *testing.T
	draw *mt.Draw
	// given has the late applicants and the new seats, but nothing else of the rounds.
	given, instance *pb.Instance
	options         *pb.Options
	first, last     *pb.Match
	onlyKeeps       bool
	gone            map[string]bool
	declined        map[string][]mt.Place
	log             []*pb.Changes
}

var kindsOfMarket = map[string]func(*mt.Draw, *pb.Options) *pb.Instance{
	"substitutable": func(d *mt.Draw, o *pb.Options) *pb.Instance {
		o.Proposer = pb.Proposer(d.IntN(3))
		o.Fill = d.IntN(4) == 0
		return d.AddSecured(d.Market(7, mt.Substitutable...))
	},
	"caps": func(d *mt.Draw, _ *pb.Options) *pb.Instance {
		return d.AddSecured(d.AddCap(d.Market(7, mt.Plain), mt.CapKind(d.IntN(4))))
	},
	"searched": func(d *mt.Draw, _ *pb.Options) *pb.Instance { return d.SearchedMarket(7) },
	"tables": func(d *mt.Draw, _ *pb.Options) *pb.Instance {
		return d.Market(6, mt.Plain, mt.Table([2]bool{true, true}))
	},
	"families": func(d *mt.Draw, _ *pb.Options) *pb.Instance {
		return d.AddFamilies(d.Market(8, mt.Plain, mt.Minimum, mt.Categories))
	},
	"admissions": func(d *mt.Draw, _ *pb.Options) *pb.Instance { return d.AdmissionsMarket(7, mt.Admissions...) },
	"places": func(d *mt.Draw, _ *pb.Options) *pb.Instance {
		return d.AddPlaces(d.Market(6, mt.Plain, mt.Quotas, mt.Categories), d.IntN(3) == 0)
	},
	"objectives": func(d *mt.Draw, o *pb.Options) *pb.Instance {
		o.Objective = pb.Objective(1 + d.IntN(3))
		return d.AddSecured(d.Market(7, mt.Plain, mt.Indifferent, mt.Minimum))
	},
	"everything": func(d *mt.Draw, _ *pb.Options) *pb.Instance { return d.MixedMarket(7) },
	"floors": func(d *mt.Draw, o *pb.Options) *pb.Instance {
		o.Objective = pb.Objective(1 + d.IntN(3))
		instance := d.Market(6, mt.Indifferent)
		instance.GetHospitals()[0].GetOracle().GetRanked().Floor = min(1, instance.GetHospitals()[0].GetOracle().GetRanked().GetCapacity())
		if d.IntN(2) == 0 {
			d.AddPlaces(instance, false)
		}
		return instance
	},
}

// onceFailed has seeds with a loan that is passed on, a cut in one category of several, two appeals, and a family that accepts.
var onceFailed = map[string][]int{"places": {690, 2888}, "families": {125, 1822}, "admissions": {1332}, "floors": {1604}}

var chains = flag.Int("chains", 80, "how many markets of each kind to take through rounds")

func firstSeeds(count int) (seeds []int) {
	for seed := range count {
		seeds = append(seeds, seed)
	}
	return seeds
}

func TestNobodyEndsWorseOffInLongChainsOfChanges(t *testing.T) {
	const rounds = 10
	seeds := *chains
	for name, drawMarket := range kindsOfMarket {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			movedUp := 0
			for _, seed := range append(firstSeeds(seeds), onceFailed[name]...) {
				s := &season{t: t, draw: mt.NewDraw(seed, seed%2 == 0), gone: map[string]bool{}, declined: map[string][]mt.Place{}}
				s.options = &pb.Options{Seed: fmt.Sprint(seed), TieBreak: pb.TieBreak(1 + seed%3), MaxRepairSteps: 200_000}
				s.onlyKeeps = seed%5 == 0
				s.given = drawMarket(s.draw, s.options)
				s.instance = proto.CloneOf(s.given)
				first, err := matchd.Solve(t.Context(), s.instance, s.options)
				if err != nil && name == "floors" { // They cannot be met.
					continue
				} else if err != nil {
					t.Fatal(err)
				}
				s.first = first
				s.last = s.first
				for round := 0; round < rounds && s.isFeasible(s.first); round++ {
					movedUp += s.playRound()
				}
			}
			if movedUp < seeds/5 {
				t.Errorf("only %d moved up", movedUp)
			}
		})
	}
}

func (s *season) isFeasible(match *pb.Match) bool {
	isBroken := func(block *pb.Block) bool { return block.GetBrokenRule() != "" }
	return !slices.ContainsFunc(match.GetStability().GetBlocks(), isBroken)
}

func (s *season) fail(format string, args ...any) {
	s.t.Helper()
	s.t.Fatalf("%s\nwith %v\nafter %v\nfrom %v\nin %s", fmt.Sprintf(format, args...), s.options, s.log, s.last.GetAssignments(),
		protojson.MarshalOptions{}.Format(s.given))
}

// playRound returns how many moved up.
func (s *season) playRound() (movedUp int) {
	changes := s.drawChanges()
	next, _, err := matchd.After(s.instance, s.last, changes)
	var options *pb.Options
	if s.onlyKeeps {
		kept := proto.CloneOf(changes)
		kept.Keep = s.last.GetAssignments()
		next, _, err = matchd.Revise(s.instance, kept)
		options = s.options
	}
	if err != nil && len(changes.GetAdmit()) > 0 && strings.Contains(err.Error(), "cannot be admitted") {
		return 0
	}
	s.log = append(s.log, changes)
	if err != nil {
		s.fail("%v", err)
	}
	s.instance = next
	match, err := matchd.Solve(s.t.Context(), next, options)
	if err != nil {
		s.fail("%v", err)
	}

	s.remember(changes)
	movedUp = s.checkPromise(changes, match)
	s.checkLimits(match)
	s.checkVerdict(changes, match)
	s.checkReopening(match)
	isStable := s.last.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE
	// A family's appeal hides the choices in which that member is unplaced, until the round after the appeal is given up. And under
	// categories a member's seat is safe once it is held, so another member who would have taken it may now get a free one.
	hasAppeals := slices.ContainsFunc(s.log, func(earlier *pb.Changes) bool { return len(earlier.GetAdmit()) > 0 })
	hasProcedures := slices.ContainsFunc(s.given.GetHospitals(), mt.IsProcedure)
	mayMove := s.options.GetFill() || len(s.given.GetCouples()) > 0 && (hasAppeals || hasProcedures)
	if proto.Size(changes) == 0 && isStable && !mayMove && !reflect.DeepEqual(placesIn(match), placesIn(s.last)) {
		s.fail("with no change it gives %v", match.GetAssignments())
	}
	s.last = match
	return movedUp
}

func placesIn(match *pb.Match) mt.Placing { return mt.PlacingOf(match.GetAssignments()) }

func (s *season) drawChanges() *pb.Changes {
	changes := &pb.Changes{}
	doctor := s.given.GetDoctors()[s.draw.IntN(len(s.given.GetDoctors()))].GetId()
	hospital := s.given.GetHospitals()[s.draw.IntN(len(s.given.GetHospitals()))]
	held := placesIn(s.last)[doctor]
	seats := hospital.GetId()
	count := hospital.GetOracle().GetRanked().GetCapacity()
	if categories := hospital.GetOracle().GetRanked().GetCategories(); len(categories) > 0 {
		category := categories[s.draw.IntN(len(categories))]
		seats += "/" + category.GetId()
		count = category.GetSeats()
	}
	hasSeats := hospital.GetOracle().GetRanked() != nil && !s.gone[hospital.GetId()]
	least := max(hospital.GetOracle().GetRanked().GetMinimum(), hospital.GetOracle().GetRanked().GetFloor())

	switch kind := s.draw.IntN(16); {
	case kind < 2:
		changes.WithdrawDoctors = []string{doctor}
	case kind < 5 && len(held) > 0:
		changes.Decline = []string{doctor + "=" + held[0].Hospital}
	case kind < 7 && len(held) > 0:
		changes.Accept = []string{doctor}
	case kind < 9 && s.onlyKeeps && len(s.declined[doctor]) > 0 && len(held) > 0: // Their ranking has forgotten what they declined.
	case kind < 9:
		changes.Admit = map[string]string{doctor: hospital.GetId()}
	case kind < 11 && hasSeats:
		changes.AddSeats = map[string]int32{seats: 1}
	case kind == 11 && hasSeats && count > least:
		changes.AddSeats = map[string]int32{seats: -1}
	case kind == 12 && s.draw.IntN(2) == 0:
		changes.WithdrawHospitals = []string{hospital.GetId()}
	case kind == 13 && len(s.given.GetDoctors()) < 9 && hospital.GetOracle().GetRanked() != nil && count > 0 && seats == hospital.GetId():
		late := fmt.Sprint("late", len(s.given.GetDoctors()))
		changes.AddDoctors = []*pb.Doctor{{Id: late, Ranking: []string{hospital.GetId()}}}
		if len(hospital.GetOracle().GetRanked().GetRanking()) > 0 && !s.gone[hospital.GetId()] {
			changes.Standings = []*pb.Standing{{Doctor: late, Hospital: hospital.GetId(), Rank: new(int32(1)), Tied: s.options.GetObjective() > 0}}
		}
	}
	return changes
}

func (s *season) remember(changes *pb.Changes) {
	for _, id := range slices.Concat(changes.GetWithdrawDoctors(), changes.GetWithdrawHospitals()) {
		s.gone[id] = true
	}
	for _, text := range changes.GetDecline() {
		doctor, _, _ := strings.Cut(text, "=")
		s.declined[doctor] = append(s.declined[doctor], placesIn(s.last)[doctor][0])
	}
	if len(changes.GetAddDoctors())+len(changes.GetAddSeats()) > 0 {
		var err error
		s.given, _, err = matchd.Revise(s.given, changes)
		if err != nil {
			s.fail("%v", err)
		}
	}
}

// familyOf returns a single as a family of one, with no ranking.
func (s *season) familyOf(doctor string) *pb.Couple {
	for _, couple := range s.given.GetCouples() {
		if slices.Contains(couple.GetDoctors(), doctor) {
			return couple
		}
	}
	return &pb.Couple{Doctors: []string{doctor}}
}

// standing is less for what a doctor or their family would rather have.
func (s *season) standing(doctor *pb.Doctor, places map[string][]mt.Place) (standing []int) {
	const last = 99
	if family := s.familyOf(doctor.GetId()); len(family.GetDoctors()) > 1 {
		at := slices.IndexFunc(family.GetRanking(), func(pair *pb.HospitalPair) bool {
			for i, member := range family.GetDoctors() {
				if !s.gone[member] && pair.GetHospitals()[i] != append(places[member], mt.Place{})[0].Hospital {
					return false
				}
			}
			return slices.ContainsFunc(family.GetDoctors(), func(member string) bool { return !s.gone[member] && len(places[member]) > 0 })
		})
		return []int{(at + last + 1) % (last + 1)}
	}

	for _, place := range places[doctor.GetId()] {
		rank := int(min(mt.RankOfPlace(doctor, place), last-1))
		standing = append(standing, rank)
	}
	slices.Sort(standing)
	return append(standing, last)
}

// isExcused lists the exceptions to the promise.
func (s *season) isExcused(doctor string, changes *pb.Changes) bool {
	before := placesIn(s.last)
	return slices.ContainsFunc(s.familyOf(doctor).GetDoctors(), func(member string) bool {
		declines := slices.ContainsFunc(changes.GetDecline(), func(text string) bool { return strings.HasPrefix(text, member+"=") })
		return declines || member == doctor && s.gone[member] || slices.ContainsFunc(before[member], func(place mt.Place) bool {
			for id, added := range changes.GetAddSeats() {
				if added < 0 && strings.HasPrefix(id, place.Hospital) {
					return true
				}
			}
			return s.gone[place.Hospital] || mt.NewTruth(s.given).Oracle(place.Hospital).GetTable() != nil && proto.Size(changes) > 0
		})
	})
}

func (s *season) checkPromise(changes *pb.Changes, match *pb.Match) (movedUp int) {
	before := placesIn(s.last)
	after := placesIn(match)
	for i, doctor := range s.given.GetDoctors() {
		id := doctor.GetId()
		if i >= len(s.last.GetAssignments()) || s.isExcused(id, changes) {
			continue
		}
		order := slices.Compare(s.standing(doctor, after), s.standing(doctor, before))
		isAdmitted := slices.ContainsFunc(s.familyOf(id).GetDoctors(), func(member string) bool { return changes.GetAdmit()[member] != "" })
		hasAccepted := s.last.GetAssignments()[i].GetAccepted() || slices.Contains(changes.GetAccept(), id)
		switch {
		case order > 0:
			s.fail("%s is worse off with %v", id, after[id])
		case hasAccepted && !isAdmitted && !slices.Equal(before[id], after[id]):
			s.fail("%s accepted, and was moved to %v", id, after[id])
		case order < 0:
			movedUp++
		}
	}
	for doctor, hospital := range changes.GetAdmit() {
		if len(after[doctor]) == 0 {
			s.fail("%s was admitted to %s, and has nothing", doctor, hospital)
		}
	}
	return movedUp
}

func (s *season) checkLimits(match *pb.Match) {
	counts := map[string]int32{}
	for _, whole := range match.GetAssignments() {
		for a := range market.EachPlace(whole) {
			place := mt.Place{Hospital: a.GetHospital(), Contract: a.GetContract()}
			isBack := slices.Contains(s.declined[a.GetDoctor()], place) && len(s.familyOf(a.GetDoctor()).GetDoctors()) == 1
			if a.Hospital != nil && (s.gone[a.GetDoctor()] || s.gone[a.GetHospital()] || isBack && !a.GetAdmitted()) {
				s.fail("%v was given up", a)
			}
			if !a.GetAdmitted() {
				counts[a.GetHospital()]++
			}
		}
	}
	for _, h := range s.given.GetHospitals() {
		ranked := h.GetOracle().GetRanked()
		seats := int32(0)
		for _, category := range ranked.GetCategories() {
			seats += category.GetSeats()
		}
		if ranked != nil && ranked.GetCutoffTies() != pb.CutoffTies_CUTOFF_TIES_ADMIT_ALL && counts[h.GetId()] > max(seats,
			ranked.GetCapacity()) {
			s.fail("%s is over its seats in %v", h.GetId(), match.GetAssignments())
		}
	}
}

// isJudged reports whether brute force knows what a hospital wants in a later round. It does not for one that seats its holders apart.
func isJudged(h *pb.Hospital) bool {
	return !mt.IsProcedure(h) && len(h.GetOracle().GetValuation().GetSalaries()) == 0 && h.GetOracle().GetTable() == nil
}

func (s *season) canBeJudged(changes *pb.Changes, match *pb.Match) bool {
	hasFloor := slices.ContainsFunc(s.given.GetHospitals(), func(h *pb.Hospital) bool { return h.GetOracle().GetRanked().GetFloor() > 0 })
	isCut := slices.ContainsFunc(slices.Collect(maps.Values(changes.GetAddSeats())), func(added int32) bool { return added < 0 })
	hasAppeals := match.GetSummary().GetAdmitted()+s.last.GetSummary().GetAdmitted() > 0 || len(changes.GetAdmit()) > 0
	return !hasFloor && !s.options.GetFill() && !isCut && !hasAppeals
}

// checkVerdict holds the blocks to brute force, on a market that says what each doctor still waits for.
func (s *season) checkVerdict(changes *pb.Changes, match *pb.Match) {
	if !s.canBeJudged(changes, match) {
		return
	}
	waiting := proto.CloneOf(s.given)
	before := placesIn(s.last)
	after := placesIn(match)
	for i, doctor := range waiting.GetDoctors() {
		id := doctor.GetId()
		isSingle := len(s.familyOf(id).GetDoctors()) == 1
		if isSingle {
			s.cutRanking(doctor, match.GetAssignments()[i].GetAccepted(), before[id])
		} else if s.gone[id] || len(s.declined[id]) > 0 || match.GetAssignments()[i].GetAccepted() || s.isExcused(id, changes) {
			return // What such a family waits for is not modelled here.
		}
		for _, place := range before[id] {
			if !isSingle || slices.Contains(mt.PlacesOf(doctor), place) {
				waiting.Held = append(waiting.Held, &pb.HeldPlace{Doctor: id, Hospital: place.Hospital})
			}
			if ranked := mt.NewTruth(waiting).Oracle(place.Hospital).GetRanked(); ranked != nil {
				ranked.Minimum = 0
			}
			if valuation := mt.NewTruth(waiting).Oracle(place.Hospital).GetValuation(); valuation != nil {
				valuation.Minimum = 0
			}
		}
	}
	judgesAll := !slices.ContainsFunc(waiting.GetHospitals(), func(h *pb.Hospital) bool { return !isJudged(h) || s.gone[h.GetId()] })
	judgement := mt.NewTruth(waiting).Judge(after)
	stability := match.GetStability()
	for _, h := range waiting.GetHospitals() {
		isBlocked := slices.ContainsFunc(stability.GetBlocks(), func(block *pb.Block) bool { return block.GetHospital() == h.GetId() })
		if isJudged(h) && isBlocked != slices.Contains(judgement.Blocked, h.GetId()) {
			s.fail("%v has %v, and should have %+v", after, stability, judgement)
		}
	}
	if judgesAll && judgement.IsStable() != (stability.GetVerdict() == pb.Verdict_VERDICT_STABLE) {
		s.fail("%v has %v, and should have %+v", after, stability, judgement)
	}
}

func (s *season) cutRanking(doctor *pb.Doctor, hasAccepted bool, held []mt.Place) {
	given := proto.CloneOf(doctor)
	doctor.Ranking = nil
	doctor.Ranks = nil
	doctor.Contracts = nil
	for _, place := range mt.PlacesOf(given) {
		rank := mt.RankOfPlace(given, place)
		isGivenUp := slices.ContainsFunc(s.declined[doctor.GetId()], func(declined mt.Place) bool {
			return declined == place || mt.RankOfPlace(given, declined) < rank && given.GetPlaces() <= 1
		})
		if !isGivenUp && !s.gone[doctor.GetId()] && !s.gone[place.Hospital] && (!hasAccepted || slices.Contains(held, place)) {
			doctor.Ranking = append(doctor.Ranking, place.Hospital)
			doctor.Ranks = append(doctor.Ranks, rank)
			doctor.Contracts = append(doctor.Contracts, place.Contract)
		}
	}
	if !slices.Contains(doctor.GetRanking(), doctor.GetSecured()) {
		doctor.Secured = ""
	}
}

// checkReopening has a result and its history give back the round, its verdict and the first result.
func (s *season) checkReopening(match *pb.Match) {
	if s.onlyKeeps {
		return
	}
	round, err := revise.Reopen(mt.Compile(s.t, s.instance).Given(), match)
	if err != nil {
		s.fail("%v, for %v", err, match)
	}
	reopened, err := solver.Reopen(s.t.Context(), round, match, limits.Local())
	if err != nil || reopened.Overview.GetStability().GetVerdict() != match.GetStability().GetVerdict() {
		s.fail("%v is audited again as %v, %v", match, reopened, err)
	}
	if !reflect.DeepEqual(placesIn(&pb.Match{Assignments: reopened.Assignments()}), placesIn(match)) {
		s.fail("%v is read back as %v", match.GetAssignments(), reopened.Assignments())
	}

	s.checkLetters(reopened)

	_, published, err := round.FirstRound()
	if want := round.HoldsIn(s.first.GetAssignments()); err != nil || !slices.Equal(published.All(), want.All()) {
		s.fail("the first result is recalled as %v, and was %v; %v", published.All(), want.All(), err)
	}
}

// checkLetters has a doctor's own explanation agree with the mail merge, and neither doubt a stable result.
func (s *season) checkLetters(r *result.Result) {
	explainer := explain.New(r)
	letters := st.Must(explainer.Sentences(s.t.Context()))(s.t)
	for d, id := range r.Market.Doctors {
		explanation := st.Must(explainer.Doctor(s.t.Context(), id, false))(s.t)
		said := []string{explanation.GetText()}
		for _, rejection := range explanation.GetRejections() {
			said = append(said, rejection.GetText())
			if rejection.GetReason() == pb.Rejection_REASON_BLOCKED && r.Overview.GetStability().GetVerdict() == pb.Verdict_VERDICT_STABLE {
				s.fail("%s is told %v", id, rejection)
			}
		}
		if !slices.Equal(said, letters[d]) {
			s.fail("%s is told %q, and by letter %q", id, said, letters[d])
		}
	}
}
