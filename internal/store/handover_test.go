package store_test

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/journal"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func verifyQueries(ids ...string) (queries []*pb.Query) {
	for _, id := range ids {
		queries = append(queries, &pb.Query{Id: id, Kind: &pb.Query_Verify{Verify: &pb.DoctorSet{Doctors: []string{id}}}})
	}
	return queries
}

func TestWhatIsHandedOverIsWhatTheJournalHolds(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, location string) {
		leaveQueuedMatch(t, location, 1)
		s := st.Must(open(t, location))(t)
		ctx := t.Context()
		host := st.Must(s.Host(ctx, "m", "h0"))(t)
		asked := s.Subscribe(database.QueriesFor(host.Key))
		defer asked.Close()
		answered := s.Subscribe(database.AnswersFrom(host.Key))
		defer answered.Close()
		put := func(ids ...string) {
			t.Helper()
			if err := s.PutQueries(ctx, host, verifyQueries(ids...)); err != nil {
				t.Fatal(err)
			}
		}

		put("b", "a")
		handed := journal.TakeQueries(asked, &journal.Batch{}, 10)
		read := st.Must(s.Unanswered(ctx, host, 10))(t)
		if handed == nil || !slices.EqualFunc(handed.Queries, read.Queries, func(a, b *pb.Query) bool { return proto.Equal(a, b) }) {
			t.Fatalf("was handed %v, and read %v", handed, read.Queries)
		}

		yes := &pb.Answer{Id: "a", Kind: &pb.Answer_Verified{Verified: true}}
		no := &pb.Answer{Id: "b", Kind: &pb.Answer_Verified{}}
		st.Must(s.Answer(ctx, host, []*pb.Answer{yes, no}, handed))(t)
		fromMemory := map[string]*pb.Answer{}
		fromDatabase := map[string]*pb.Answer{}
		position := journal.TakeAnswers(answered, fromMemory)
		if want := st.Must(s.Answers(ctx, host, 0, fromDatabase))(t); position != want {
			t.Errorf("the position is %d, not %d", position, want)
		}
		for _, known := range []map[string]*pb.Answer{fromMemory, fromDatabase} {
			if !proto.Equal(known["a"], yes) || !proto.Equal(known["b"], no) {
				t.Errorf("got %v", known)
			}
		}

		wantNothing := func(when string, after *journal.Batch, maxCount int) {
			t.Helper()
			if batch := journal.TakeQueries(asked, after, maxCount); batch != nil {
				t.Errorf("%s: was handed %v", when, batch.Queries)
			}
		}
		put("a", "c")
		wantNothing("one was answered before", handed, 10)
		put("d", "e")
		wantNothing("they are too many for a batch", handed, 1)
		put("f")
		asked.Wake()
		wantNothing("something else has happened too", handed, 10)
		put("g")
		wantNothing("it has been read already", st.Must(s.Unanswered(ctx, host, 10))(t), 10)
	})
}
