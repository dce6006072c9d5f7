package server_test

import (
	"slices"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestAFamilyThatTheRosterKeepsTogetherIsNotSplit(t *testing.T) {
	ctx := t.Context()
	s := st.Start(t, st.SQLite(t), nil)
	table := func(name, text string) *pb.TableFile { return &pb.TableFile{Name: name, Content: []byte(text)} }
	read := st.Must(s.ImportInstance(ctx, &pb.ImportInstanceRequest{Options: &pb.TableOptions{Roster: true}, Files: []*pb.TableFile{
		table("pupils.csv", "name,together\nFirst Twin,twins\nSecond Twin,twins\nOnly Child,\n"),
		table("schools.csv", "school,seats\nx,1\ny,2\n"),
	}}))(t)
	if got := slices.Sorted(slices.Values(read.GetTogetherDoctors())); !slices.Equal(got, []string{"id-1", "id-2"}) {
		t.Fatalf("together: %q", got)
	}
	p := startSeason(t, s, &pb.CreateSeasonRequest{Instance: read.GetInstance(), TogetherDoctors: read.GetTogetherDoctors()})
	_, err := p.open.SaveRanking(p.as("id-1"), &pb.SaveRankingRequest{FamilyRanking: []*pb.HospitalPair{{Hospitals: []string{"x", "y"}}}})
	wantError(t, err, codes.InvalidArgument, "splits a family")

	enter := func(second string) error {
		paper := table("paper.csv", "name,choice 1,choice 2\nFirst Twin,x,y\nSecond Twin,"+second+"\nOnly Child,x,y\n")
		_, err := p.Seasons.EnterAnswers(ctx, &pb.EnterAnswersRequest{Id: "s", Files: []*pb.TableFile{paper}})
		return err
	}
	wantError(t, enter("y,x"), codes.InvalidArgument, "a second answer")
	p.must(enter("x,y"))
	p.publish(p.draw(nil), 0)
	p.wantPlaces(map[string]string{"id-1": "y", "id-2": "y", "id-3": "x"})
}
