package server_test

import (
	"net/http"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/verify"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestAStoredSimulationGivesWhatSimulateGives(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		instance := exampleInstance(t, "lottery")
		options := &pb.Options{Seed: "spring"}
		plan := &pb.SimulationPlan{Draws: new(int32(50)),
			Other: &pb.Alternative{Options: &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_MULTIPLE_LOTTERIES}}}
		want := &pb.Simulation{}
		callREST(t, s, http.MethodPost, "/v1/simulate", &pb.SimulateRequest{Instance: instance, Options: options, Plan: plan}, want)
		if sibling := want.GetDoctors()[0].GetChances(); len(sibling) != 1 || sibling[0].GetChance() != 1 {
			t.Errorf("the sibling's chances are %v", sibling)
		}

		stored := st.Must(s.Upload(t.Context(), instance))(t)
		st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: stored.GetId(), Options: options, Simulation: plan}))(t)
		st.Must(s.Wait(t.Context(), "m", nil))(t)
		if got := st.Must(s.Simulation(t.Context(), "m"))(t); !proto.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		if _, csv := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/m/export"), ""); !strings.Contains(csv, "p1,oak,1") {
			t.Errorf("the export is %q", csv)
		}
		_, err := s.ListAssignments(t.Context(), &pb.ListAssignmentsRequest{Id: "m"})
		wantError(t, err, codes.FailedPrecondition, "is a simulation")
		if report := st.Must(verify.Database(t.Context(), database))(t); len(report.Damage) > 0 || report.Results != 1 {
			t.Errorf("verify: %+v", report)
		}
	})
}
