// Package service implements the RPCs. They return plain errors, which the server passes through Status.
package service

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/metrics"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/stored"
)

// Service is matchd.v1.MatchService.
type Service struct {
	pb.UnimplementedMatchServiceServer

	// StoreOf returns the store as a tenant sees it. The service has no other, so no call can forget whose it is.
	StoreOf func(database.Tenant) *store.Store
	Metrics *metrics.Metrics
	Log     *zap.Logger
	Limits  limits.Limits
	Memory  *memory.Budget
	// Queued bounds the matches that wait for a worker.
	Queued limits.Limit
	// AnswerTimeout and RunTimeout are the defaults of a stored match's options. A RunTimeout of 0 is none.
	AnswerTimeout, RunTimeout time.Duration

	// These go by the keys of a match, an instance and a host, each with the match's erasures, and of two matches.
	results     cache[[2]int64, *loadedResult]
	names       cache[[2]int64, *pb.ListNamesResponse]
	applicants  cache[[2]int64, *pb.ListApplicantsResponse]
	comparisons cache[[2]int64, *pb.MatchComparison]
}

// logAction logs who did what. It never takes anything from inside an instance but an id.
func (s *Service) logAction(ctx context.Context, action string, fields ...zap.Field) {
	s.Log.Info(action, append(fields, auth.CallerOf(ctx).LogFields()...)...)
}

// reserveFor adds to a call's share of the memory what it takes to load a stored instance.
func (s *Service) reserveFor(ctx context.Context, instanceKey int64) error {
	bytes, err := stored.MemoryFor(ctx, s.store(ctx), instanceKey)
	if err != nil {
		return err
	}
	return memory.ShareOf(ctx).Grow(bytes)
}

// idOrNew returns a valid id as it is, and a random one in place of none.
func idOrNew(id, prefix string) (string, error) {
	if id == "" {
		return prefix + strings.ToLower(rand.Text()[:20]), nil
	}
	return id, market.CheckID("id", id)
}

// chunkWriter sends what is written to it as a stream of chunks.
type chunkWriter struct {
	stream grpc.ServerStreamingServer[pb.Chunk]
}

func (w chunkWriter) Write(data []byte) (int, error) {
	for chunk := range slices.Chunk(data, 1<<20) {
		if err := w.stream.Send(&pb.Chunk{Data: slices.Clone(chunk)}); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

// eraseDeleted erases what a call has deleted before it replies, if it can. Upkeep does whatever is left.
func (s *Service) eraseDeleted(ctx context.Context) {
	const patience = 500 * time.Millisecond
	if err := s.store(ctx).EraseDeleted(ctx, patience); err != nil {
		s.Log.Warn("cannot erase what was deleted yet", zap.Error(err))
	}
}
