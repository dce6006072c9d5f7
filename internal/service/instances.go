package service

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/parts"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/stored"
)

// CreateInstance implements the RPC.
func (s *Service) CreateInstance(ctx context.Context, instance *pb.Instance) (*pb.StoredInstance, error) {
	return s.createInstance(ctx, instance, nil)
}

// prepareInstance checks an instance, and returns it as it is stored, with some warnings before its own.
func (s *Service) prepareInstance(instance *pb.Instance, warnings []string) (none instances.NewInstance, _ *market.Market, _ error) {
	m, err := market.Compile(instance, s.Limits)
	if err != nil {
		return none, nil, err
	}
	instance.Id, err = idOrNew(instance.GetId(), "i-")
	if err != nil {
		return none, nil, err
	}
	content, err := proto.Marshal(instance)
	if err != nil {
		return none, nil, err
	}

	info := m.Describe()
	info.Id = instance.GetId()
	info.Warnings = slices.Concat(warnings, info.GetWarnings())
	info.CreateTime = timestamppb.Now()
	var size market.Size
	err = size.Add(instance, s.Limits)
	return instances.NewInstance{Info: info, Callbacks: m.CallbackTies(), Content: content, Entries: size.Entries()}, m, err
}

// createInstance stores an instance, with some warnings before its own.
func (s *Service) createInstance(ctx context.Context, instance *pb.Instance, warnings []string) (*pb.StoredInstance, error) {
	prepared, m, err := s.prepareInstance(instance, warnings)
	if err != nil {
		return nil, err
	}
	info := prepared.Info
	content := prepared.Content
	if err := s.checkRoom(ctx, len(content)); err != nil {
		if _, lookErr := s.store(ctx).Instance(ctx, info.GetId()); lookErr != nil { // A call that is repeated stores nothing.
			return nil, err
		}
	}
	described, created, err := s.store(ctx).CreateInstance(ctx, prepared)
	if err != nil {
		return nil, err
	}
	if !created {
		return described, s.warnOfOtherLabels(ctx, described, m, content)
	}
	s.logAction(ctx, "instance created", zap.String("instance", info.GetId()), zap.String("digest", info.GetDigest()))
	return described, nil
}

// warnOfOtherLabels adds a warning to an instance that was stored before, if the market that has now come under its id
// has other labels. The digest leaves those out, so the two count as the same.
func (s *Service) warnOfOtherLabels(ctx context.Context, described *pb.StoredInstance, m *market.Market, content []byte) error {
	existing, err := s.store(ctx).Instance(ctx, described.GetId())
	if err != nil {
		return err
	}
	existingContent, err := s.store(ctx).Content(ctx, existing.Key)
	if err != nil || bytes.Equal(existingContent, content) {
		return err
	}

	if err := s.reserveFor(ctx, existing.Key); err != nil {
		return err
	}
	_, existingMarket, err := stored.DecodeInstance(existingContent, existing.Info.GetDigest())
	if err != nil {
		return err
	}
	if existingMarket.Fingerprint() != m.Fingerprint() {
		const warning = "this id already holds the same market with other names or labels, and keeps those; use a new id to change them"
		described.Warnings = append(described.Warnings, warning)
	}
	return nil
}

// UploadInstance implements the RPC.
func (s *Service) UploadInstance(stream grpc.ClientStreamingServer[pb.Instance, pb.StoredInstance]) error {
	whole, err := s.receiveParts(stream)
	if err != nil {
		return err
	}
	stored, err := s.CreateInstance(stream.Context(), whole)
	if err != nil {
		return err
	}
	return stream.SendAndClose(stored)
}

// receiveParts joins an upload, and refuses it as soon as it passes a limit.
func (s *Service) receiveParts(stream grpc.ClientStreamingServer[pb.Instance, pb.StoredInstance]) (*pb.Instance, error) {
	const bytesPerPart = 64 // so that empty parts add up too
	whole := &pb.Instance{}
	var size market.Size
	var bytes int64
	for {
		part, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return whole, nil
		}
		if err != nil {
			return nil, err
		}

		bytes += int64(proto.Size(part)) + bytesPerPart
		if err := s.Limits.InstanceBytes.Check(bytes); err != nil {
			return nil, err
		}
		if err := size.Add(part, s.Limits); err != nil {
			return nil, err
		}
		if p := market.UnknownField(part); p != nil {
			return nil, p.In("instance")
		}
		if err := parts.Join(whole, part); err != nil {
			return nil, err
		}
	}
}

func (s *Service) instance(ctx context.Context, field, id string) (instances.Instance, error) {
	if err := market.CheckID(field, id); err != nil {
		return instances.Instance{}, err
	}
	return s.store(ctx).Instance(ctx, id)
}

// GetInstance implements the RPC.
func (s *Service) GetInstance(ctx context.Context, r *pb.GetInstanceRequest) (*pb.StoredInstance, error) {
	instance, err := s.instance(ctx, "id", r.GetId())
	return instance.Info, err
}

// DownloadInstance implements the RPC.
func (s *Service) DownloadInstance(r *pb.DownloadInstanceRequest, stream grpc.ServerStreamingServer[pb.Chunk]) error {
	stored, err := s.instance(stream.Context(), "id", r.GetId())
	if err != nil {
		return err
	}
	if err := s.reserveFor(stream.Context(), stored.Key); err != nil {
		return err
	}
	content, err := s.store(stream.Context()).Content(stream.Context(), stored.Key)
	if err != nil {
		return err
	}
	if !r.GetBinary() {
		content, err = instanceAsJSON(content)
		if err != nil {
			return err
		}
	}
	s.logAction(stream.Context(), "instance exported", zap.String("instance", r.GetId()))
	_, err = chunkWriter{stream}.Write(content)
	return err
}

func instanceAsJSON(binary []byte) ([]byte, error) {
	instance := &pb.Instance{}
	if err := decode.Binary(binary, instance); err != nil {
		return nil, err
	}
	return protojson.Marshal(instance)
}

// ListInstances implements the RPC.
func (s *Service) ListInstances(ctx context.Context, r *pb.ListInstancesRequest) (*pb.ListInstancesResponse, error) {
	page, err := resourcePages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	instances, next, err := s.store(ctx).ListInstances(ctx, page)
	return &pb.ListInstancesResponse{Instances: instances, NextPageToken: pageToken(next)}, err
}

// DeleteInstance implements the RPC.
func (s *Service) DeleteInstance(ctx context.Context, r *pb.DeleteInstanceRequest) (*emptypb.Empty, error) {
	if err := market.CheckID("id", r.GetId()); err != nil {
		return nil, err
	}
	matches, err := s.store(ctx).DeleteInstance(ctx, r.GetId(), r.GetForce())
	if err != nil {
		return nil, err
	}
	s.logAction(ctx, "instance deleted", zap.String("instance", r.GetId()), zap.Strings("matches", matches))
	s.eraseDeleted(ctx)
	return &emptypb.Empty{}, nil
}
