package explain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// holds checks a reason against the hospital's preferences by brute force.
func holds(truth *mt.Truth, held, doctor mt.Set, r *pb.Rejection) bool {
	h := r.GetHospital()
	set := truth.Set(r.GetMembers()...)
	ranked := truth.Oracle(h).GetRanked()
	valuation := truth.Oracle(h).GetValuation()
	without := func(among mt.Set) bool {
		return slices.ContainsFunc(truth.Best(h, among), func(best mt.Set) bool { return best&doctor == 0 })
	}
	lastRank := func(s mt.Set) (last int32) {
		for _, name := range truth.Names(s) {
			rank, _ := mt.Rank(ranked.GetRanking(), ranked.GetRanks(), name)
			last = max(last, rank)
		}
		return last
	}
	if r.GetReason() == pb.Rejection_REASON_BLOCKED {
		return !without(held | doctor)
	}
	if set&doctor == 0 || set.Size() != int(r.GetSetSize()) || !without(set) || r.HospitalRank != nil && r.GetHospitalRank() != lastRank(doctor) {
		return false
	}
	switch r.GetReason() {
	case pb.Rejection_REASON_NOT_RANKED:
		return truth.Worth(h, doctor) == nil
	case pb.Rejection_REASON_SEATS_FILLED:
		return held.Size() == int(r.GetSeats()) && r.GetSeats() == ranked.GetCapacity()+valuation.GetCapacity() &&
			(r.Cutoff == nil || r.GetCutoff() == lastRank(held) && r.GetCutoff() < r.GetHospitalRank())
	case pb.Rejection_REASON_QUOTA_FULL:
		tagged := truth.Tagged(r.GetTag())
		return tagged&doctor != 0 && (held&tagged).Size() == int(r.GetSeats()) && truth.Worth(h, held&tagged|doctor) == nil &&
			(r.Cutoff == nil || r.GetCutoff() == lastRank(held&tagged))
	case pb.Rejection_REASON_BUDGET_SPENT:
		cost := 0.0
		for _, name := range truth.Names(held | doctor) {
			cost += valuation.GetBudget().GetCosts()[name]
		}
		return cost > valuation.GetBudget().GetLimit()
	case pb.Rejection_REASON_CONFLICT:
		return truth.Worth(h, held|doctor) == nil && len(valuation.GetConflicts())+len(valuation.GetForest()) > 0
	case pb.Rejection_REASON_RESERVED_SEATS:
		return lastRank(doctor) <= lastRank(held) && int64(r.GetSeats())*1e6 == truth.Worth(h, held)[0]
	case pb.Rejection_REASON_LOST_TIE:
		return r.GetLotteryNumber() >= r.GetLotteryCutoff() &&
			slices.ContainsFunc(truth.Best(h, held|doctor), func(best mt.Set) bool { return best&doctor != 0 })
	default:
		return r.GetReason() == pb.Rejection_REASON_BETTER_WITHOUT
	}
}

func TestEveryReasonIsTrueOfTheOracle(t *testing.T) {
	met := map[pb.Rejection_Reason]int{}
	lotteries := 0
	for seed := range 1500 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(7, slices.Concat(mt.Substitutable, mt.Unproven)...)
		if seed%25 == 0 {
			instance = draw.Market(4, mt.Table([2]bool{true, true}))
		}
		o, _ := solver.Resolve(&pb.Options{Proposer: pb.Proposer(draw.IntN(3)), TieBreak: pb.TieBreak(draw.IntN(4))}, limits.Default())
		result, err := solver.Solve(t.Context(), mt.Compile(t, instance), o, nil)
		if err != nil {
			t.Fatal(err)
		}
		truth := mt.NewTruth(instance)
		matching := mt.MatchingOf(result.Assignments())
		explainer := explain.New(result)
		sentences, _ := explainer.Sentences(t.Context())
		for d, doctor := range instance.GetDoctors() {
			full, _ := explainer.Doctor(t.Context(), doctor.GetId(), true)
			var want []string
			for _, h := range doctor.GetRanking() {
				if _, suitors := truth.Reach(matching, h); suitors>>d&1 == 1 {
					want = append(want, h)
				}
			}
			if len(full.GetRejections()) != len(want) {
				t.Fatalf("seed %d: got %v, want %v explained", seed, full, want)
			}
			for i, r := range full.GetRejections() {
				met[r.GetReason()]++
				lotteries += min(1, len(r.GetLotteryNumber()))
				if held, _ := truth.Reach(matching, want[i]); r.GetHospital() != want[i] || !holds(truth, held, 1<<d, r) || sentences[d][1+i] != r.GetText() {
					t.Fatalf("seed %d, %s: %v is not so, or not %q\nin %v of %v", seed, doctor.GetId(), r, sentences[d][1+i], matching, instance)
				}
			}
			private, _ := explainer.Doctor(t.Context(), doctor.GetId(), false)
			for _, r := range private.GetRejections() {
				if len(r.GetMembers()) > 0 || slices.ContainsFunc(truth.Names(truth.Everyone), func(id string) bool { return strings.Contains(r.GetText(), " "+id+" ") }) {
					t.Fatalf("seed %d: %v names a doctor", seed, r)
				}
			}
		}
	}
	if len(met) != int(pb.Rejection_REASON_BLOCKED) || lotteries == 0 {
		t.Errorf("not every reason was met: %v, with %d lotteries", met, lotteries)
	}
}

func TestALostLotteryIsFoundBehindReservedSeats(t *testing.T) {
	instance := mt.Parse(t, `{"hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 100, "acceptUnlisted": true, "reserves": [{"tag": "x", "seats": 50}]}}}]}`)
	for d := range 1000 {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint(d), Ranking: []string{"h"}})
		if d < 60 {
			instance.Doctors[d].Tags = []string{"x"}
		}
	}
	o, _ := solver.Resolve(nil, limits.Default())
	result, err := solver.Solve(t.Context(), mt.Compile(t, instance), o, nil)
	if err != nil {
		t.Fatal(err)
	}
	sentences, _ := explain.New(result).Sentences(t.Context())
	for d, said := range sentences {
		if len(said) > 1 && !strings.Contains(said[1], "you lost the lottery") {
			t.Fatalf("doctor %d is told: %s", d, said[1])
		}
	}
}
