package engine_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/incremental"
	"github.com/matchd/matchd/internal/parallel"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// crossed has two stable matchings: each doctor likes best the hospital that likes them least.
const crossed = `{
	"doctors": [{"id": "a", "ranking": ["x", "y"]}, {"id": "b", "ranking": ["y", "x"]}],
	"hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["b", "a"]}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "b"]}}}]}`

// chain has c displace b from x, who then displaces a from y. Nobody accepts d.
const chain = `{
	"doctors": [{"id": "a", "ranking": ["y"]}, {"id": "b", "ranking": ["x", "y"]},
		{"id": "c", "ranking": ["x"]}, {"id": "d", "ranking": ["x"]}],
	"hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["c", "b"]}}},
		{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["b", "a"]}}}]}`

// The hospitals of both markets, by number.
const (
	x        = 0
	y        = 1
	unplaced = market.Unplaced
)

func prepare(t *testing.T, text string) *engine.Market {
	t.Helper()
	m := mt.Compile(t, mt.Parse(t, text))
	prepared, err := engine.Prepare(t.Context(), m, m.Lottery(&pb.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	return prepared
}

func hospitalsOf(m *engine.Market) (hospitals []engine.Hospital) {
	for _, preference := range m.Preferences {
		spec, _ := preference.(*oracle.Spec)
		hospitals = append(hospitals, engine.Hospital{Chooser: incremental.New(spec)})
	}
	return hospitals
}

// match returns each doctor's hospital, and the progress at the end.
func match(t *testing.T, method engine.Method, m *engine.Market, hospitals []engine.Hospital) (got []int32, last engine.Progress, _ error) {
	t.Helper()
	matching, err := method.Match(t.Context(), m, hospitals, func(p engine.Progress) error {
		last = p
		return nil
	})
	if err != nil {
		return nil, last, err
	}
	for d := range m.Doctors {
		got = append(got, matching.Of(int32(d)))
	}
	return got, last, nil
}

func TestEachSideGetsItsFirstChoicesFromOnePreparedMarket(t *testing.T) {
	m := prepare(t, crossed)
	for method, want := range map[engine.Method][]int32{engine.DoctorsPropose{}: {x, y}, engine.HospitalsPropose{}: {y, x}} {
		if got, _, err := match(t, method, m, hospitalsOf(m)); !slices.Equal(got, want) {
			t.Errorf("%T: got %v, %v", method, got, err)
		}
	}
}

func TestARejectedDoctorAppliesInTheNextRound(t *testing.T) {
	m := prepare(t, chain)
	got, progress, err := match(t, engine.DoctorsPropose{}, m, hospitalsOf(m))
	want := engine.Progress{Rounds: 2, Proposals: 4, QuickTurns: 3, Placed: 2}
	if !slices.Equal(got, []int32{unplaced, y, x, unplaced}) || progress != want {
		t.Errorf("got %v, %+v, %v", got, progress, err)
	}
}

func TestAPoolHoldsTheAcceptableApplicantsBestFirst(t *testing.T) {
	m := prepare(t, chain)
	const (
		b = 1
		c = 2
		d = 3
	)
	if got := m.PoolDoctors(x); !slices.Equal(got, []int32{c, b}) || m.Applications[m.Start[d]].Index != -1 {
		t.Errorf("got %v and %v", got, m.Applications)
	}
}

// scripted is a chooser that does as a test says.
type scripted struct {
	consider func() error
	offers   [][2][]int32 // for each turn: who gets an offer, and whose is taken back
}

func (s *scripted) Consider(context.Context, []int32) ([]int32, error) { return nil, s.consider() }

func (s *scripted) Offer(context.Context, []int32) (offered, retracted []int32, _ error) {
	turn := s.offers[0]
	s.offers = s.offers[1:]
	return turn[0], turn[1], nil
}

func TestAnOfferThatIsTakenBackLeavesTheDoctorUnplaced(t *testing.T) {
	m := prepare(t, crossed)
	hospitals := hospitalsOf(m)
	// y wants a and b only together. When a declines for x, it takes back its offer to b.
	hospitals[x].Chooser = &scripted{offers: [][2][]int32{{{1}, nil}}}
	hospitals[y].Chooser = &scripted{offers: [][2][]int32{{{0, 1}, nil}, {nil, {1}}}}
	got, progress, err := match(t, engine.HospitalsPropose{}, m, hospitals)
	if !slices.Equal(got, []int32{x, unplaced}) || progress.Placed != 1 {
		t.Errorf("got %v, %+v, %v", got, progress, err)
	}
}

func TestASuspendedHospitalLetsTheOthersFinishTheRound(t *testing.T) {
	suspended := make(chan struct{})
	finished := false
	suspend := func() error {
		close(suspended)
		return engine.ErrSuspended
	}
	finishLater := func() error {
		<-suspended
		finished = true
		return nil
	}
	hospitals := []engine.Hospital{
		{Chooser: &scripted{consider: suspend}, Pace: engine.Remote},
		{Chooser: &scripted{consider: finishLater}, Pace: engine.Remote},
	}
	if _, _, err := match(t, engine.DoctorsPropose{}, prepare(t, crossed), hospitals); !errors.Is(err, engine.ErrSuspended) || !finished {
		t.Errorf("got %v; the other finished: %v", err, finished)
	}
}

func TestAPanicOnAnotherGoroutineIsAnError(t *testing.T) {
	m := prepare(t, crossed)
	hospitals := hospitalsOf(m)
	hospitals[y] = engine.Hospital{Chooser: &scripted{consider: func() error { panic("broken") }}, Pace: engine.Remote}
	if _, _, err := match(t, engine.DoctorsPropose{}, m, hospitals); !errors.As(err, new(*parallel.PanicError)) {
		t.Errorf("got %v", err)
	}
}

func TestAnObserversErrorEndsTheRun(t *testing.T) {
	m := prepare(t, chain)
	errEnough := errors.New("enough")
	hospitals := hospitalsOf(m)
	_, err := engine.DoctorsPropose{}.Match(t.Context(), m, hospitals, func(engine.Progress) error { return errEnough })
	if !errors.Is(err, errEnough) || hospitals[y].Turns != 1 {
		t.Errorf("got %v after %d turns", err, hospitals[y].Turns)
	}
}
