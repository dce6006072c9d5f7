package service

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/store"
)

// store returns the store as the caller's tenant sees it.
func (s *Service) store(ctx context.Context) *store.Store {
	return s.StoreOf(auth.CallerOf(ctx).Tenant.ID)
}

// newShare returns a share of the memory for what the calls of the caller's tenant have in common.
func (s *Service) newShare(ctx context.Context) *memory.Share {
	return s.Memory.NewShareOf("", auth.CallerOf(ctx).Tenant.Memory())
}

// checkRoom refuses to store so many more bytes past the tenant's limit. Calls that race may pass it together.
func (s *Service) checkRoom(ctx context.Context, bytes int) error {
	most := auth.CallerOf(ctx).Tenant.Limits.StoredBytes
	if most == 0 {
		return nil
	}
	stored, err := s.store(ctx).StoredBytes(ctx)
	if err != nil {
		return err
	}
	limit := limits.Limit{Value: most, What: "bytes stored by this tenant (storedBytes); delete what it no longer needs"}
	return limit.Check(stored + int64(bytes))
}

// GetCaller implements the RPC.
func (s *Service) GetCaller(ctx context.Context, _ *pb.GetCallerRequest) (*pb.Caller, error) {
	caller := auth.CallerOf(ctx)
	stored, err := s.store(ctx).StoredBytes(ctx)
	return &pb.Caller{
		Name: caller.Name, Tenant: string(caller.Tenant.ID), Role: caller.Role.String(),
		StoredBytes: stored, MaxStoredBytes: caller.Tenant.Limits.StoredBytes,
	}, err
}
