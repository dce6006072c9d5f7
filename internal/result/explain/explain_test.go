package explain_test

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func solve(t *testing.T, instance *pb.Instance, options *pb.Options) *result.Result {
	t.Helper()
	m, resolved, err := solver.Load(instance, options, limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	solved, err := solver.Solve(t.Context(), m, resolved, nil)
	if err != nil {
		t.Fatal(err)
	}
	return solved
}

// drawnDoctorID matches the id of any doctor in a random market.
var drawnDoctorID = regexp.MustCompile(`\bd\d+\b`)

// tally counts the reasons that were checked.
type tally struct {
	reasons             map[pb.Rejection_Reason]int
	lotteries, partners int
}

// checkAll holds every doctor's explanation to brute force.
func (met *tally) checkAll(t *testing.T, truth *mt.Truth, r *result.Result) {
	t.Helper()
	matching := mt.MatchingOf(r.Assignments())
	explainer := explain.New(r)
	sentences := st.Must(explainer.Sentences(t.Context()))(t)
	for d, doctor := range truth.Instance.GetDoctors() {
		full := st.Must(explainer.Doctor(t.Context(), doctor.GetId(), true))(t)
		said := []string{full.GetText()}
		for _, rejection := range full.GetRejections() {
			said = append(said, rejection.GetText())
			met.reasons[rejection.GetReason()]++
			if rejection.DrawPosition != nil && !isTrueOfTheDraw(truth, matching, doctor.GetId(), rejection) {
				t.Fatalf("%v is not so in %v of %v", rejection, matching, truth.Instance)
			}
			met.lotteries += min(1, len(rejection.GetLotteryNumber()))
		}
		couple := coupleOf(truth.Instance, doctor.GetId())
		isTrue := couple == nil && singleIsToldTheTruth(truth, matching, doctor, full) ||
			couple != nil && met.coupleIsToldTheTruth(truth, matching, couple, doctor.GetId(), full)
		if !isTrue || !slices.Equal(said, sentences[d]) {
			t.Fatalf("%v\nis not so, or not %q\nin %v of %v", full, sentences[d], matching, truth.Instance)
		}

		private := st.Must(explainer.Doctor(t.Context(), doctor.GetId(), false))(t)
		for _, rejection := range private.GetRejections() {
			if len(rejection.GetMembers()) > 0 || drawnDoctorID.MatchString(rejection.GetText()) {
				t.Fatalf("%v names a doctor", rejection)
			}
		}
	}
}

func coupleOf(instance *pb.Instance, doctor string) *pb.Couple {
	for _, couple := range instance.GetCouples() {
		if slices.Contains(couple.GetDoctors(), doctor) {
			return couple
		}
	}
	return nil
}

func singleIsToldTheTruth(truth *mt.Truth, matching mt.Matching, doctor *pb.Doctor, e *pb.Explanation) bool {
	var want, got []string
	for _, h := range truth.Instance.GetHospitals() {
		if _, suitors := truth.Reach(matching, h.GetId()); suitors&truth.Set(doctor.GetId()) != 0 {
			want = append(want, h.GetId())
		}
	}
	for _, r := range e.GetRejections() {
		got = append(got, r.GetHospital())
		if !newClaim(truth, matching, doctor.GetId(), r).isTrue() {
			return false
		}
	}
	bestFirst := func(a, b string) int { return cmp.Compare(mt.RankOf(doctor, a), mt.RankOf(doctor, b)) }
	return slices.IsSortedFunc(got, bestFirst) && slices.Equal(slices.Sorted(slices.Values(got)), want)
}

// coupleIsToldTheTruth requires, for each pair ranked higher, just those members who were turned away from it.
func (met *tally) coupleIsToldTheTruth(truth *mt.Truth, matching mt.Matching, couple *pb.Couple, doctor string, e *pb.Explanation) bool {
	own := slices.Index(couple.GetDoctors(), doctor)
	told := map[int][]string{}
	for _, r := range e.GetRejections() {
		member := own
		if r.GetPartner() {
			member = 1 - own
			met.partners++
		}
		place := int(r.GetRank()) - 1
		pair := couple.GetRanking()[place].GetHospitals()
		if r.GetHospital() != pair[member] || !slices.Equal(r.GetPair(), []string{pair[own], pair[1-own]}) {
			return false
		}
		if r.GetReason() == pb.Rejection_REASON_BLOCKED {
			told[place] = nil
		} else {
			told[place] = append(told[place], couple.GetDoctors()[member])
		}
	}

	above := mt.PairsAbove(matching, couple)
	for place, pair := range above {
		if truth.Set(told[place]...) != truth.Set(truth.TurnedAway(matching, couple, pair)...) {
			return false
		}
	}
	return len(told) == len(above)
}

func drawMarket(draw *mt.Draw, seed int) *pb.Instance {
	switch {
	case seed%25 == 0:
		return draw.Market(4, mt.Table([2]bool{true, true}))
	case seed%5 == 0:
		return draw.AddSecured(draw.AddCap(draw.Market(7, mt.Plain), mt.CapKind(draw.IntN(3))))
	case seed%5 < 3:
		return draw.SearchedMarket(7)
	default:
		return draw.Market(7, slices.Concat(mt.Substitutable, mt.Unproven)...)
	}
}

func TestEveryReasonIsTrueOfTheOracle(t *testing.T) {
	met := &tally{reasons: map[pb.Rejection_Reason]int{}}
	for seed := range 1200 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := drawMarket(draw, seed)
		options := &pb.Options{TieBreak: pb.TieBreak(draw.IntN(4))}
		if len(instance.GetCouples()) == 0 {
			options.Proposer = pb.Proposer(draw.IntN(3))
		}
		truth := mt.NewTruth(instance)
		solved := solve(t, instance, options)
		met.checkAll(t, truth, solved)

		// The same result with one move made by hand.
		moves := slices.Concat(truth.Moves()...)
		moved := mt.MatchingOf(solved.Assignments()).After(moves[draw.IntN(len(moves))])
		edited, err := solver.Reopen(t.Context(), solved.Market, &pb.Match{Assignments: moved.Assignments()}, limits.Default())
		if err != nil {
			t.Fatal(err)
		}
		met.checkAll(t, truth, edited)
	}

	const neverMet = 8 // unspecified, unknown, withdrawn, and those of procedures, clashes and floors
	if len(met.reasons) != len(pb.Rejection_Reason_name)-neverMet || met.lotteries == 0 || met.partners == 0 {
		t.Errorf("not every reason was met: %+v", met)
	}
}

func TestALostLotteryIsFoundBehindReservedSeats(t *testing.T) {
	instance := mt.Parse(t, `{"hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 100, "acceptUnlisted": true, `+
		`"reserves": [{"tag": "x", "seats": 50}]}}}]}`)
	for d := range 1000 {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint(d), Ranking: []string{"h"}})
		if d < 60 {
			instance.Doctors[d].Tags = []string{"x"}
		}
	}
	rejected := 0
	for d, said := range st.Must(explain.New(solve(t, instance, nil)).Sentences(t.Context()))(t) {
		if len(said) == 1 {
			continue
		}
		rejected++
		if !strings.Contains(said[1], "in the draw among those tied") {
			t.Fatalf("doctor %d is told: %s", d, said[1])
		}
	}
	if rejected != 900 {
		t.Errorf("%d doctors are told why they were rejected, want 900", rejected)
	}
}

func TestABlockThatACapMakesIsNotPutDownToTheHospital(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["x"]}, {"id": "b", "ranking": ["x"]}],
		"hospitals": [{"id": "x", "oracle": {"ranked": {"capacity": 2, "ranking": ["a", "b"]}}}],
		"sharedCaps": [{"id": "c", "hospitals": ["x"], "capacity": 1, "ranking": ["b", "a"]}]}`)
	checked, err := solver.Reopen(t.Context(), mt.Compile(t, instance), &pb.Match{Assignments: mt.Matching{"a": "x"}.Assignments()},
		limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	got := st.Must(explain.New(checked).Doctor(t.Context(), "b", false))(t)
	if text := got.GetRejections()[0].GetText(); !strings.Contains(text,
		`It has room for you, but a place in "c" went to someone who should come after you.`) {
		t.Errorf("got %s", text)
	}
}

func TestATieLostToAnObjectiveHasNoLotteryNumbers(t *testing.T) {
	met := &tally{reasons: map[pb.Rejection_Reason]int{}}
	toldOfCap := 0
	for seed := range 90 {
		draw := mt.NewDraw(seed, true)
		instance := draw.Market(6, mt.Indifferent, mt.Indifferent, mt.Plain, mt.Reserves)
		if seed%2 == 0 {
			draw.AddCap(instance, mt.CapKind(seed/2%2))
		}
		solved := solve(t, instance, &pb.Options{Seed: "s", Objective: pb.Objective(1 + seed%3)})
		met.checkAll(t, mt.NewTruth(instance), solved)
		for _, doctor := range instance.GetDoctors() {
			explanation := st.Must(explain.New(solved).Doctor(t.Context(), doctor.GetId(), false))(t)
			for _, r := range explanation.GetRejections() {
				isTold := r.Objective != nil && strings.Contains(r.GetText(), "the most people a place")
				if r.GetReason() == pb.Rejection_REASON_LOST_TIE && !isTold {
					t.Fatalf("got %v", r)
				}
				if r.GetReason() == pb.Rejection_REASON_CAP_FULL && isTold {
					toldOfCap++
				}
			}
		}
	}
	if met.lotteries > 0 || met.reasons[pb.Rejection_REASON_LOST_TIE] == 0 || toldOfCap == 0 {
		t.Errorf("met %+v, and %d ties under a cap", met, toldOfCap)
	}
}
