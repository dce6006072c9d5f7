package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Oracle answers one hospital's queries. It must give the same answer if it is asked again, which
// happens only when an answer was lost before the server recorded it.
type Oracle interface {
	// Answer need not set the answer's id.
	Answer(ctx context.Context, query *pb.Query) (*pb.Answer, error)
}

// Preferences is an Oracle made of plain functions. Set those that the hospital's callback offers.
type Preferences struct {
	// Verify reports whether no subset is strictly better than the set.
	Verify func(doctors []string) bool
	// Compare is positive if a is better, negative if b is, and 0 if they tie.
	Compare func(a, b []string) int
	// Value returns what a set is worth, unless it is infeasible.
	Value func(doctors []string) (value float64, feasible bool)
	// Choose returns a best subset; of several, one that holds all of keep where there is one.
	Choose func(doctors, keep []string) []string
	// ChooseWith takes its place for a hospital that may have secured or kept doctors. The subset must have all who are required.
	ChooseWith func(doctors, keep, required []string) []string
}

// Answer implements Oracle.
func (p Preferences) Answer(_ context.Context, q *pb.Query) (*pb.Answer, error) {
	switch {
	case q.GetVerify() != nil && p.Verify != nil:
		return &pb.Answer{Kind: &pb.Answer_Verified{Verified: p.Verify(q.GetVerify().GetDoctors())}}, nil
	case q.GetCompare() != nil && p.Compare != nil:
		preference := pb.Preference_PREFERENCE_TIE
		if order := p.Compare(q.GetCompare().GetA().GetDoctors(), q.GetCompare().GetB().GetDoctors()); order > 0 {
			preference = pb.Preference_PREFERENCE_A
		} else if order < 0 {
			preference = pb.Preference_PREFERENCE_B
		}
		return &pb.Answer{Kind: &pb.Answer_Preference{Preference: preference}}, nil
	case q.GetValue() != nil && p.Value != nil:
		if value, feasible := p.Value(q.GetValue().GetDoctors()); feasible {
			return &pb.Answer{Kind: &pb.Answer_Value{Value: value}}, nil
		}
		return &pb.Answer{Kind: &pb.Answer_Infeasible{Infeasible: true}}, nil
	case q.GetChoose() != nil && p.ChooseWith != nil:
		chosen := p.ChooseWith(q.GetChoose().GetDoctors(), q.GetChoose().GetKeep(), q.GetChoose().GetRequired())
		return &pb.Answer{Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: chosen}}}, nil
	case q.GetChoose() != nil && p.Choose != nil:
		chosen := p.Choose(q.GetChoose().GetDoctors(), q.GetChoose().GetKeep())
		for _, id := range q.GetChoose().GetRequired() {
			if !slices.Contains(chosen, id) {
				return nil, fmt.Errorf("the choice drops %q, who holds a place and so is required; set ChooseWith", id)
			}
		}
		return &pb.Answer{Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: chosen}}}, nil
	}
	return nil, errors.New("the callback offers a kind of answer for which Preferences has no function")
}

// Host answers a callback hospital's queries until its match has ended, whether or not it succeeded.
// It connects again whenever the stream drops. It returns the first error from the oracle, or the
// server's reasons for refusing an answer; the match then waits on.
func (c *Client) Host(ctx context.Context, matchID, hospital string, oracle Oracle) error {
	var stopped error // by the oracle, whose own errors are never retried
	err := c.retry(ctx, func(ctx context.Context) error {
		stream, err := c.HostOracle(ctx)
		if err != nil {
			return err
		}
		// An error from Send is io.EOF, and Recv has its cause.
		hello := &pb.Hello{MatchId: matchID, Hospitals: []string{hospital}}
		_ = stream.Send(&pb.HostOracleRequest{Kind: &pb.HostOracleRequest_Hello{Hello: hello}})
		for stopped == nil {
			response, err := stream.Recv()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if err != nil {
				return err
			}
			var answers []*pb.Answer
			answers, stopped = respond(ctx, response, oracle)
			if len(answers) > 0 {
				_ = stream.Send(&pb.HostOracleRequest{Kind: &pb.HostOracleRequest_Answers{Answers: &pb.AnswerBatch{Answers: answers}}})
			}
		}
		return nil
	})
	if stopped != nil {
		return stopped
	}
	return err
}

func respond(ctx context.Context, response *pb.HostOracleResponse, oracle Oracle) (answers []*pb.Answer, _ error) {
	if refusals := response.GetReceipt().GetRefusals(); len(refusals) > 0 {
		return nil, errors.New("the server refused answers: " + strings.Join(refusals, "; "))
	}
	for _, query := range response.GetQueries().GetQueries() {
		answer, err := oracle.Answer(ctx, query)
		if err != nil {
			return nil, fmt.Errorf("query %s: %w", query.GetId(), err)
		}
		answers = append(answers, &pb.Answer{Id: query.GetId(), Kind: answer.GetKind()})
	}
	return answers, nil
}
