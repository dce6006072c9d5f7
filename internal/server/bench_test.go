package server_test

import (
	"fmt"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// These have client and server in one process, for profiling. `go run ./bench` measures real ones.

func BenchmarkSolve(b *testing.B) {
	s := st.Start(b, st.SQLite(b), nil)
	request := &pb.SolveRequest{Instance: st.NewMarket(b, synth.Config{Doctors: 45_000}, 0).Instance}
	for b.Loop() {
		st.Must(s.Solve(b.Context(), request))(b)
	}
}

func BenchmarkCallbacks(b *testing.B) {
	s := st.Start(b, st.SQLite(b), nil)
	market := st.NewMarket(b, synth.Config{Doctors: 1000, Hospitals: 100}, 100)
	for b.Loop() {
		id := market.Start(b, s.Client, "", nil).GetId()
		var hosts []func() error
		for h := range int32(100) {
			oracle := market.Oracle(b, h)
			hosts = append(hosts, func() error { return s.Host(b.Context(), id, fmt.Sprint("h", h), oracle) })
		}
		if err := parallel.All(hosts...); err != nil {
			b.Fatal(err)
		}
	}
}
