package auth_test

import (
	"errors"
	"fmt"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
)

func TestEveryMethodOfTheServiceIsOpenToOperatorsAndClosedToStrangers(t *testing.T) {
	service := pb.File_matchd_v1_service_proto.Services().Get(0)
	for i := range service.Methods().Len() {
		method := fmt.Sprintf("/%s/%s", service.FullName(), service.Methods().Get(i).Name())
		if !auth.Operator.May(method) || auth.Stranger.May(method) {
			t.Errorf("%s is missing from the permissions, or is public", method)
		}
	}
}

func TestNobodyMayCallAMethodThatIsNotListed(t *testing.T) {
	for _, role := range []auth.Role{auth.Stranger, auth.Operator, auth.Reader, auth.Host} {
		if role.Authorise("/matchd.v1.MatchService/Unlisted") == nil {
			t.Errorf("role %d may", role)
		}
	}
}

func TestACallerWhoWasNeverIdentifiedMayDoNothing(t *testing.T) {
	caller := auth.CallerOf(t.Context())
	for _, err := range []error{
		caller.Role.Authorise(pb.MatchService_GetMatch_FullMethodName), caller.MaySpeakFor("m", "h"), caller.Recheck(t.Context()),
	} {
		if !errors.Is(err, auth.ErrUnauthenticated) {
			t.Errorf("got %v", err)
		}
	}
}
