package server_test

import (
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestListingNamesLoadsNoMarketWithoutMemoryForIt(t *testing.T) {
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.Memory.Value = 4 << 20 })
	ctx := t.Context()
	large := st.NewMarket(t, synth.Config{Doctors: 3000}, 0)
	large.Start(t, s.Client, "done", nil)
	large.Check(t, s.Client, "done")
	startEndless(t, s, "endless")
	st.Await(t, s.Client, "endless", pb.State_STATE_RUNNING)

	_, err := s.ListNames(ctx, &pb.ListNamesRequest{Id: "done"})
	wantError(t, err, codes.ResourceExhausted, "(--max-memory-bytes); try again")
	_, err = s.ListWaiting(ctx, &pb.ListWaitingRequest{Id: "done", Hospital: "h0"})
	wantError(t, err, codes.ResourceExhausted, "(--max-memory-bytes); try again")

	st.Must(s.CancelMatch(ctx, &pb.CancelMatchRequest{Id: "endless"}))(t)
	st.Eventually(t, "the memory is given back", func() bool { return metric(t, s, "memory_reserved_bytes") == "0" })
	st.Must(s.ListNames(ctx, &pb.ListNamesRequest{Id: "done"}))(t)
}
