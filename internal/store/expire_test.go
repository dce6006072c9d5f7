package store_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// renewOnDelete has the first deletion from a table make every other row of it new, as if a client had just replaced them.
func renewOnDelete(t *testing.T, location, table, timeColumn string) {
	t.Helper()
	renew := fmt.Sprintf(`UPDATE %s SET %s = %d`, table, timeColumn, time.Now().Add(24*time.Hour).UnixMilli())
	trigger := `CREATE TRIGGER renew_%[1]s AFTER DELETE ON %[1]s BEGIN %[2]s; END`
	if strings.Contains(location, "://") {
		trigger = `CREATE FUNCTION renew_%[1]s() RETURNS trigger AS $$ BEGIN %[2]s; RETURN NULL; END $$ LANGUAGE plpgsql;
			CREATE TRIGGER renew AFTER DELETE ON %[1]s FOR EACH ROW EXECUTE FUNCTION renew_%[1]s()`
	}
	execute(t, location, fmt.Sprintf(trigger, table, renew))
}

func TestWhatIsReplacedDuringAnExpiryIsKept(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		s := st.Start(t, location, func(c *server.Config) { c.Workers = 0 })
		market := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
		for _, id := range []string{"a", "b"} {
			market.Instance.Id = id
			market.Start(t, s.Client, id, nil)
			st.Must(s.CancelMatch(t.Context(), &pb.CancelMatchRequest{Id: id}))(t)
		}
		market.Instance.Id = "unused"
		st.Must(s.Upload(t.Context(), market.Instance))(t)
		s.Stop()
		renewOnDelete(t, location, "matches", "ended_at")
		renewOnDelete(t, location, "instances", "created_at")

		// Two matches have expired when they are selected, and then two instances.
		matches, instances, err := st.Must(open(t, location))(t).Expire(t.Context(), -time.Hour)
		if err != nil || len(matches) != 1 || len(instances) != 1 {
			t.Errorf("deleted the matches %q and the instances %q, want one of each: %v", matches, instances, err)
		}
	})
}
