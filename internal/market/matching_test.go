package market_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestAMatchingGivesBackAnySetOfPlaces(t *testing.T) {
	const doctors, hospitals = 40, 6
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		instance := &pb.Instance{}
		for h := range hospitals {
			ranked := &pb.Oracle_Ranked{Ranked: &pb.Ranked{Capacity: new(int32(1)), AcceptUnlisted: true}}
			instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: fmt.Sprint(h), Oracle: &pb.Oracle{Kind: ranked}})
		}
		for d := range doctors {
			doctor := &pb.Doctor{Id: fmt.Sprint(d)}
			for _, h := range random.Perm(hospitals)[:random.IntN(hospitals)] {
				doctor.Ranking = append(doctor.Ranking, fmt.Sprint(h))
			}
			instance.Doctors = append(instance.Doctors, doctor)
		}
		m := mt.Compile(t, instance)

		// Each doctor gets some of their ranking, in its order, and then perhaps a place that they do not rank.
		var want []market.Place
		for d := range int32(doctors) {
			for _, h := range m.Ranking(d) {
				if random.IntN(4) == 0 {
					want = append(want, m.PlaceAt(d, h))
				}
			}
			if place := m.PlaceAt(d, random.Int32N(hospitals)); place.Entry == market.NoEntry && random.IntN(3) == 0 {
				want = append(want, place)
			}
		}
		shuffled := slices.Clone(want)
		random.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		checkPlaces(t, m, m.NewMatching(shuffled), want)
	}
}

func checkPlaces(t *testing.T, m *market.Market, matching *market.Matching, want []market.Place) {
	t.Helper()
	var byDoctor []market.Place
	for d := range int32(len(m.Doctors)) {
		places := slices.Collect(matching.Places(d))
		byDoctor = append(byDoctor, places...)
		if best := append(places, market.Place{Hospital: market.Unplaced})[0]; matching.Of(d) != best.Hospital {
			t.Errorf("doctor %d is at %d, with the places %v", d, matching.Of(d), places)
		}
	}
	if all := slices.Collect(matching.All()); !slices.Equal(all, want) || !slices.Equal(byDoctor, want) {
		t.Errorf("got %v and %v, want %v", all, byDoctor, want)
	}

	held := make([][]int32, len(m.Hospitals))
	for _, place := range want {
		held[place.Hospital] = append(held[place.Hospital], place.Doctor)
	}
	for h, doctors := range held {
		if got := matching.At(int32(h)); !slices.Equal(got, doctors) {
			t.Errorf("hospital %d holds %v, want %v", h, got, doctors)
		}
	}
}
