package service

import (
	"bufio"
	"context"
	"fmt"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/runner"
	"github.com/matchd/matchd/internal/store"
)

// succeeded returns a match that has a result.
func (s *Service) succeeded(ctx context.Context, id string) (*store.Match, error) {
	match, err := s.match(ctx, id)
	if err == nil && match.Message.GetState() != pb.State_STATE_SUCCEEDED {
		err = &store.Error{Cause: store.WrongState, Message: fmt.Sprintf("match %s has no result: it is in %s", invalid.Quote(id), match.Message.GetState())}
	}
	return match, err
}

type pageRequest interface {
	GetId() string
	GetPageSize() int32
	GetPageToken() string
}

func listItems[M proto.Message](ctx context.Context, s *Service, r pageRequest, list store.List) ([]M, string, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, "", err
	}
	match, err := s.succeeded(ctx, r.GetId())
	if err != nil {
		return nil, "", err
	}
	items, next, err := s.Store.Items(ctx, match.Key, list, page)
	if err == nil && next == 0 { // a list also seems to end if its match has just been deleted
		_, err = s.succeeded(ctx, r.GetId())
	}
	if err != nil {
		return nil, "", err
	}
	messages, err := runner.Unmarshal[M](items)
	return messages, pageToken(next), err
}

// ListAssignments implements the RPC.
func (s *Service) ListAssignments(ctx context.Context, r *pb.ListAssignmentsRequest) (*pb.ListAssignmentsResponse, error) {
	assignments, next, err := listItems[*pb.Assignment](ctx, s, r, store.Assignments)
	return &pb.ListAssignmentsResponse{Assignments: assignments, NextPageToken: next}, err
}

// ListHospitalResults implements the RPC.
func (s *Service) ListHospitalResults(ctx context.Context, r *pb.ListHospitalResultsRequest) (*pb.ListHospitalResultsResponse, error) {
	hospitals, next, err := listItems[*pb.HospitalResult](ctx, s, r, store.Hospitals)
	return &pb.ListHospitalResultsResponse{Hospitals: hospitals, NextPageToken: next}, err
}

// ExportMatch implements the RPC.
func (s *Service) ExportMatch(r *pb.ExportMatchRequest, stream grpc.ServerStreamingServer[pb.Chunk]) error {
	ctx := stream.Context()
	format, err := report.FormatNamed(r.GetFormat())
	if err != nil {
		return err
	}
	match, err := s.succeeded(ctx, r.GetId())
	if err != nil {
		return err
	}
	record, err := runner.LoadResult(ctx, s.Store, match)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(chunkWriter{stream}, 256<<10)
	if err := format.Write(ctx, out, record); err != nil {
		return err
	}
	return out.Flush()
}

// Explain implements the RPC.
func (s *Service) Explain(ctx context.Context, r *pb.ExplainRequest) (*pb.Explanation, error) {
	page, err := itemPages.page(0, r.GetPageToken())
	if err != nil {
		return nil, err
	}
	match, err := s.succeeded(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	explainer, err := s.explainers.get(ctx, s.Store, match)
	if err != nil {
		return nil, err
	}
	explanation, err := explainer.Doctor(ctx, r.GetDoctor(), r.GetIncludeMembers())
	if err != nil {
		return nil, err
	}
	all := explanation.GetRejections()
	bytes := 0
	explanation.Rejections = all[min(page.After, int64(len(all))):]
	for i, rejection := range explanation.GetRejections() {
		bytes += proto.Size(rejection) + 8
		if bytes > store.PageBytes && i > 0 {
			explanation.Rejections = explanation.GetRejections()[:i]
			explanation.NextPageToken = pageToken(page.After + int64(i))
			break
		}
	}
	return explanation, nil
}

// explainerCache keeps the last match explained for a while, since questions come many to a match
// and loading a large one takes seconds.
type explainerCache struct {
	mu        sync.Mutex
	match     int64
	explainer *explain.Explainer
}

const keepExplainerFor = time.Minute

func (c *explainerCache) get(ctx context.Context, s *store.Store, match *store.Match) (*explain.Explainer, error) {
	c.mu.Lock() // held while loading, so that a crowd loads a match once
	defer c.mu.Unlock()
	if c.match == match.Key {
		return c.explainer, nil
	}
	record, err := runner.LoadResult(ctx, s, match)
	if err != nil {
		return nil, err
	}
	key := match.Key
	c.match = key
	c.explainer = explain.New(record.Outcome)
	time.AfterFunc(keepExplainerFor, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.match == key {
			c.match = 0
			c.explainer = nil
		}
	})
	return c.explainer, nil
}
