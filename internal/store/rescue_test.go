package store_test

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestProgressForgivesLostWorkers(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveQueuedMatch(t, location, 1)
		execute(t, location, `UPDATE matches SET rescues = 19`)
		st.Start(t, location, func(c *server.Config) { c.ParkAfter = time.Hour }) // so that the run never gives the match up
		db := connect(t, location)
		st.Eventually(t, "its first queries count as progress", func() bool {
			var rescues int
			return db.QueryRowContext(t.Context(), `SELECT rescues FROM matches`).Scan(&rescues) == nil && rescues == 0
		})
	})
}

func TestMatchesThatDiedTogetherRunOneAtATime(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		s := st.Start(t, location, func(c *server.Config) { c.Workers = 0 })
		market := st.NewMarket(t, synth.Config{Doctors: 20}, 1)
		ids := []string{"a", "b"}
		for _, id := range ids {
			market.Start(t, s.Client, id, nil)
		}
		s.Stop()
		execute(t, location, `UPDATE matches SET rescues = 2`)

		// The first to run holds its worker, waiting for its host. A match that has lost none runs beside it.
		s = st.Start(t, location, func(c *server.Config) { c.ParkAfter = time.Hour })
		st.Eventually(t, "one waits", func() bool { return s.Logs.FilterMessage("match waits for room").Len() > 0 })
		waiting := s.Logs.FilterMessage("match waits for room").All()[0].ContextMap()["match"].(string)
		fresh := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
		fresh.Check(t, s.Client, fresh.Start(t, s.Client, "", nil).GetId())
		st.Await(t, s.Client, waiting, pb.State_STATE_QUEUED)
		if ids[0] == waiting {
			slices.Reverse(ids)
		}
		for _, id := range ids {
			if err := s.Host(t.Context(), id, "h0", market.Oracle(t, 0)); err != nil {
				t.Fatal(err)
			}
			market.Check(t, s.Client, id)
		}
	})
}

func TestALongMatchKeepsItsLease(t *testing.T) {
	t.Parallel()
	st.EachDatabase(t, func(t *testing.T, location string) {
		s := st.Start(t, location, func(c *server.Config) { c.Lease = time.Hour })
		endless := st.Must(synth.Market(synth.Config{Doctors: 6000, Hospitals: 1, Seats: 3000, Oracle: "groups"}))(t)
		(&st.Market{Instance: endless}).Start(t, s.Client, "m", &pb.Options{Algorithm: pb.Algorithm_ALGORITHM_PAPER})
		st.Await(t, s.Client, "m", pb.State_STATE_RUNNING)
		db := connect(t, location)
		leaseEnd := func() (dueAt int64) {
			if err := db.QueryRowContext(t.Context(), `SELECT due_at FROM matches WHERE attempt = 1`).Scan(&dueAt); err != nil {
				t.Fatal(err)
			}
			return dueAt
		}
		for range 2 {
			before := leaseEnd()
			st.Eventually(t, "the first run renews its lease", func() bool { return leaseEnd() > before })
		}
		rescued, _, err := st.Must(open(t, location))(t).Rescue(t.Context(), func(int64) bool { return false }, 1, nil)
		if rescued != 0 || err != nil {
			t.Errorf("another replica rescued %d matches: %v", rescued, err)
		}
		st.Must(s.CancelMatch(t.Context(), &pb.CancelMatchRequest{Id: "m"}))(t)
	})
}

func TestASlowHostGivesUpItsWorkerToAQueuedMatch(t *testing.T) {
	location := st.SQLite(t)
	s := st.Start(t, location, func(c *server.Config) { c.Workers = 0 })
	slow := st.NewMarket(t, synth.Config{Doctors: 120, Hospitals: 4}, 1)
	plain := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
	slow.Start(t, s.Client, "slow", &pb.Options{Algorithm: pb.Algorithm_ALGORITHM_PAPER})
	plain.Start(t, s.Client, "plain", nil)
	s.Stop()
	execute(t, location, `UPDATE matches SET is_long = 1`) // or the spare worker would run the plain match
	oracle := slow.Oracle(t, 0)
	oracle.OnQuery = func(int) { time.Sleep(20 * time.Millisecond) } // never silent for long enough to park

	// The slow match is first in the queue. Its host answers until the plain match has ended.
	s = st.Start(t, location, func(c *server.Config) { c.Workers = 1 })
	ctx, stopHosting := context.WithCancel(t.Context())
	var hosting sync.WaitGroup
	defer hosting.Wait()
	defer stopHosting()
	hosting.Go(func() { _ = s.Host(ctx, "slow", "h0", oracle) })
	plain.Check(t, s.Client, "plain")

	if got := st.Must(s.GetMatch(t.Context(), &pb.GetMatchRequest{Id: "slow"}))(t); got.GetEndTime() != nil {
		t.Errorf("the slow match ended first: %v", got)
	}
}

func TestAnAnswerForgivesLostWorkersThoughNoRunSeesIt(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		market := leaveQueuedMatch(t, location, 1)
		s := st.Start(t, location, func(c *server.Config) { c.ParkAfter = time.Millisecond })
		st.Await(t, s.Client, "m", pb.State_STATE_WAITING)
		s.Stop()
		execute(t, location, `UPDATE matches SET rescues = 3`)

		s = st.Start(t, location, func(c *server.Config) { c.Workers = 0 })
		queries := st.Must(s.ListQueries(t.Context(), &pb.ListQueriesRequest{Id: "m", Hospital: "h0"}))(t).GetQueries()
		answers := market.Oracle(t, 0).Answers(t, queries[:1])
		st.Must(s.AnswerQueries(t.Context(), &pb.AnswerQueriesRequest{Id: "m", Hospital: "h0", Answers: answers}))(t)
		var rescues int
		if err := connect(t, location).QueryRowContext(t.Context(), `SELECT rescues FROM matches`).Scan(&rescues); err != nil || rescues != 0 {
			t.Errorf("it has lost %d workers: %v", rescues, err)
		}
	})
}
