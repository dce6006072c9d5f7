package client

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"iter"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/parts"
)

// partBytes is about the size of a part of an upload.
const partBytes = 1 << 20

// idOrNew gives a create an id of its own, which is what makes it safe to try again.
func idOrNew(id, prefix string) string { return cmp.Or(id, prefix+strings.ToLower(rand.Text()[:20])) }

// Upload stores an instance of any size, in parts. If it has no id, it is stored under a random one.
func (c *Client) Upload(ctx context.Context, instance *pb.Instance) (stored *pb.StoredInstance, err error) {
	split := parts.Split(instance, partBytes)
	split[0].Id = idOrNew(instance.GetId(), "i-")
	err = c.retry(ctx, func(ctx context.Context) (err error) {
		stored, err = c.sendParts(ctx, split)
		return err
	})
	return stored, err
}

func (c *Client) sendParts(ctx context.Context, split []*pb.Instance) (*pb.StoredInstance, error) {
	stream, err := c.UploadInstance(ctx)
	if err != nil {
		return nil, err
	}
	for _, part := range split {
		err := stream.Send(part)
		if errors.Is(err, io.EOF) {
			break // the server has answered already
		}
		if err != nil {
			return nil, err
		}
	}
	return stream.CloseAndRecv()
}

// Start creates a match, under a random id if the request has none. If a reply was lost and the call
// repeated, the match comes without its host tokens; ReplaceHostToken issues new ones.
func (c *Client) Start(ctx context.Context, request *pb.CreateMatchRequest) (match *pb.Match, err error) {
	request = proto.CloneOf(request)
	request.Id = idOrNew(request.GetId(), "m-")
	err = c.retry(ctx, func(ctx context.Context) (err error) {
		match, err = c.CreateMatch(ctx, request)
		return err
	})
	return match, err
}

// EndedError says that a match failed or was cancelled.
type EndedError struct{ Match *pb.Match }

func (e *EndedError) Error() string {
	if failure := e.Match.GetError(); failure != nil {
		return "match " + e.Match.GetId() + " failed: " + failure.GetMessage()
	}
	return "match " + e.Match.GetId() + " was cancelled"
}

// Wait returns a match once it has ended, with an *EndedError unless it succeeded. A match that
// succeeded may still be unstable: read its verdict. If onChange is not nil it sees each update.
func (c *Client) Wait(ctx context.Context, id string, onChange func(*pb.Match)) (match *pb.Match, err error) {
	err = c.retry(ctx, func(ctx context.Context) error {
		stream, err := c.WatchMatch(ctx, &pb.WatchMatchRequest{Id: id})
		if err != nil {
			return err
		}
		for match.GetState() < pb.State_STATE_SUCCEEDED {
			match, err = stream.Recv()
			if err != nil {
				return err
			}
			if onChange != nil {
				onChange(match)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if match.GetState() != pb.State_STATE_SUCCEEDED {
		return match, &EndedError{match}
	}
	return match, nil
}

const pageSize = 50_000

// Assignments yields every assignment of a match that has succeeded, or an error last.
func (c *Client) Assignments(ctx context.Context, id string) iter.Seq2[*pb.Assignment, error] {
	return pages(ctx, c, func(ctx context.Context, token string) ([]*pb.Assignment, string, error) {
		page, err := c.ListAssignments(ctx, &pb.ListAssignmentsRequest{Id: id, PageSize: pageSize, PageToken: token})
		return page.GetAssignments(), page.GetNextPageToken(), err
	})
}

// HospitalResults yields what a match that has succeeded gave each hospital, or an error last.
func (c *Client) HospitalResults(ctx context.Context, id string) iter.Seq2[*pb.HospitalResult, error] {
	return pages(ctx, c, func(ctx context.Context, token string) ([]*pb.HospitalResult, string, error) {
		page, err := c.ListHospitalResults(ctx, &pb.ListHospitalResultsRequest{Id: id, PageSize: pageSize, PageToken: token})
		return page.GetHospitals(), page.GetNextPageToken(), err
	})
}

// Journal yields every query put in a match with its answer, or an error last.
func (c *Client) Journal(ctx context.Context, id string) iter.Seq2[*pb.JournalEntry, error] {
	return pages(ctx, c, func(ctx context.Context, token string) ([]*pb.JournalEntry, string, error) {
		page, err := c.ListJournal(ctx, &pb.ListJournalRequest{Id: id, PageSize: pageSize, PageToken: token})
		return page.GetEntries(), page.GetNextPageToken(), err
	})
}

// Simulation returns the whole of a stored simulation that has succeeded. Start one as any match, with a plan in its request.
func (c *Client) Simulation(ctx context.Context, id string) (*pb.Simulation, error) {
	var whole *pb.Simulation
	doctors, err := Collect(pages(ctx, c, func(ctx context.Context, token string) ([]*pb.DoctorOdds, string, error) {
		page, err := c.GetSimulation(ctx, &pb.GetSimulationRequest{Id: id, PageSize: pageSize, PageToken: token})
		whole = cmp.Or(whole, page)
		return page.GetDoctors(), page.GetNextPageToken(), err
	}))
	if err != nil {
		return nil, err
	}
	whole.Doctors = doctors
	whole.NextPageToken = ""
	return whole, nil
}

// fetchPage returns the page of a list that a token names, and the next page's token.
type fetchPage[M proto.Message] func(ctx context.Context, token string) (page []M, next string, err error)

func pages[M proto.Message](ctx context.Context, c *Client, fetch fetchPage[M]) iter.Seq2[M, error] {
	return func(yield func(M, error) bool) {
		token := ""
		for {
			var page []M
			var next string
			err := c.retry(ctx, func(ctx context.Context) (err error) {
				page, next, err = fetch(ctx, token)
				return err
			})
			if err != nil {
				var none M
				yield(none, err)
				return
			}
			for _, item := range page {
				if !yield(item, nil) {
					return
				}
			}
			if next == "" {
				return
			}
			token = next
		}
	}
}

// Collect gathers all that Assignments, HospitalResults or Journal yields.
func Collect[M proto.Message](items iter.Seq2[M, error]) (all []M, _ error) {
	for item, err := range items {
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, nil
}
