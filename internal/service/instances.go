package service

import (
	"cmp"
	"context"
	"errors"
	"io"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/spreadsheet"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/store"
)

// CreateInstance implements the RPC.
func (s *Service) CreateInstance(ctx context.Context, instance *pb.Instance) (*pb.StoredInstance, error) {
	m, err := market.Compile(instance, s.Limits)
	if err != nil {
		return nil, err
	}
	instance.Id, err = idOrNew(instance.GetId(), "i-")
	if err != nil {
		return nil, err
	}
	content, err := proto.Marshal(instance)
	if err != nil {
		return nil, err
	}
	info := m.Describe()
	info.Id = instance.GetId()
	info.CreateTime = timestamppb.Now()
	stored, created, err := s.Store.CreateInstance(ctx, info, m.CallbackTies(), content)
	if err == nil && created {
		s.record(ctx, "instance created", zap.String("instance", info.GetId()), zap.String("digest", info.GetDigest()))
	}
	return stored, err
}

// UploadInstance implements the RPC.
func (s *Service) UploadInstance(stream grpc.ClientStreamingServer[pb.Instance, pb.StoredInstance]) error {
	whole := &pb.Instance{}
	var size market.Size
	for bytes := int64(0); ; {
		part, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		bytes += int64(proto.Size(part)) + 64 // so that empty parts add up too
		if err := cmp.Or(s.Limits.InstanceBytes.Check(bytes), size.Add(part, s.Limits)); err != nil {
			return err
		}
		if cause := market.UnknownField(part); cause != "" {
			return invalid.Field("instance", cause)
		}
		whole.Id = cmp.Or(whole.GetId(), part.GetId())
		if part.GetId() != "" && part.GetId() != whole.GetId() {
			return invalid.Field("id", "is "+invalid.Quote(part.GetId())+" in one part and "+invalid.Quote(whole.GetId())+" in an earlier one")
		}
		whole.Doctors = append(whole.Doctors, part.GetDoctors()...)
		whole.Hospitals = append(whole.Hospitals, part.GetHospitals()...)
	}
	stored, err := s.CreateInstance(stream.Context(), whole)
	if err != nil {
		return err
	}
	return stream.SendAndClose(stored)
}

// ImportInstance implements the RPC.
func (s *Service) ImportInstance(ctx context.Context, r *pb.ImportInstanceRequest) (*pb.ImportInstanceResponse, error) {
	response, err := spreadsheet.Read(ctx, r.GetFiles(), r.GetOptions(), s.Limits)
	if err != nil {
		return nil, err
	}
	response.Instance.Id = r.GetId()
	if r.GetStore() {
		response.Stored, err = s.CreateInstance(ctx, response.GetInstance())
		response.Instance = nil
	} else {
		_, err = market.Compile(response.GetInstance(), s.Limits)
	}
	return response, err
}

func (s *Service) instance(ctx context.Context, field, id string) (store.Instance, error) {
	if err := market.CheckID(field, id); err != nil {
		return store.Instance{}, err
	}
	return s.Store.Instance(ctx, id)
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
	content, err := s.Store.Content(stream.Context(), stored.Key)
	if err == nil && !r.GetBinary() {
		instance := &pb.Instance{}
		err = decode.Binary(content, instance)
		if err == nil {
			content, err = protojson.Marshal(instance)
		}
	}
	if err == nil {
		_, err = chunkWriter{stream}.Write(content)
	}
	return err
}

// ListInstances implements the RPC.
func (s *Service) ListInstances(ctx context.Context, r *pb.ListInstancesRequest) (*pb.ListInstancesResponse, error) {
	page, err := resourcePages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	instances, next, err := s.Store.ListInstances(ctx, page)
	return &pb.ListInstancesResponse{Instances: instances, NextPageToken: pageToken(next)}, err
}

// DeleteInstance implements the RPC.
func (s *Service) DeleteInstance(ctx context.Context, r *pb.DeleteInstanceRequest) (*emptypb.Empty, error) {
	if err := market.CheckID("id", r.GetId()); err != nil {
		return nil, err
	}
	matches, err := s.Store.DeleteInstance(ctx, r.GetId(), r.GetForce())
	if err != nil {
		return nil, err
	}
	s.record(ctx, "instance deleted", zap.String("instance", r.GetId()), zap.Strings("matches", matches))
	return &emptypb.Empty{}, nil
}
