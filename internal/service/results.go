package service

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"strings"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/cells"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/result/stored"
	"github.com/matchd/matchd/internal/server/memory"
	"github.com/matchd/matchd/internal/store"
)

// succeeded returns a match that has a result.
func (s *Service) succeeded(ctx context.Context, id string) (*store.Match, error) {
	match, err := s.match(ctx, id)
	if err != nil {
		return nil, err
	}
	if state := match.Message.GetState(); state != pb.State_STATE_SUCCEEDED {
		return nil, &store.Error{Cause: store.WrongState, Message: fmt.Sprintf("match %s has no result: it is in %s", invalid.Quote(id), state)}
	}
	return match, nil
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
	if err != nil {
		return nil, "", err
	}
	length := match.Message.GetSummary().GetDoctors()
	if list == store.Hospitals {
		length = match.Message.GetSummary().GetHospitals()
	}
	if next == 0 && page.After+int64(len(items)) < int64(length) {
		return nil, "", stored.ShortListError(ctx, s.Store, match)
	}
	s.logAction(ctx, "result read", zap.String("match", r.GetId()), zap.String("list", string(list)), zap.Int("items", len(items)))
	messages, err := stored.Unmarshal[M](items)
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
	if r.GetBom() && !strings.HasSuffix(cmp.Or(r.GetFormat(), "csv"), "csv") {
		return invalid.Field("bom", "is for the formats csv and hospitals-csv")
	}
	match, err := s.succeeded(ctx, r.GetId())
	if err != nil {
		return err
	}
	loaded, done, err := s.loadResult(ctx, match)
	if err != nil {
		return err
	}
	defer done()
	if !strings.HasSuffix(cmp.Or(r.GetFormat(), "csv"), "csv") { // which is written row by row
		if err := memory.ShareOf(ctx).GrowBeside(loaded.share, loaded.bytes); err != nil {
			return err
		}
	}
	s.logAction(ctx, "result exported", zap.String("match", r.GetId()), zap.String("format", cmp.Or(r.GetFormat(), "csv")))
	out := bufio.NewWriterSize(chunkWriter{stream}, 256<<10)
	if r.GetBom() {
		if _, err := out.WriteString(cells.ByteOrderMark); err != nil {
			return err
		}
	}
	if err := format.Write(ctx, out, loaded.explainer.Result); err != nil {
		return err
	}
	return out.Flush()
}
