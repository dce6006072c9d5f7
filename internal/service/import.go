package service

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
)

// ImportInstance implements the RPC.
func (s *Service) ImportInstance(ctx context.Context, r *pb.ImportInstanceRequest) (*pb.ImportInstanceResponse, error) {
	for _, file := range r.GetFiles() {
		if err := memory.ShareOf(ctx).Grow(memory.ForTable(file.GetContent())); err != nil {
			return nil, err
		}
	}
	files, options, err := takeLayoutFile(r.GetFiles(), r.GetOptions())
	if err != nil {
		return nil, err
	}
	if r.GetProposeLayout() {
		if r.GetStore() {
			return nil, problem.Contradiction.Says("does not go with store").In("proposeLayout")
		}
		return s.proposeLayout(ctx, files, options)
	}

	response, err := tables.Read(ctx, files, options, s.Limits)
	if err != nil {
		return nil, err
	}
	response.Instance.Id = r.GetId()
	if !r.GetStore() {
		if _, err := market.Compile(response.GetInstance(), s.Limits); err != nil {
			return nil, err
		}
		return response, nil
	}
	response.Stored, err = s.CreateInstance(ctx, response.GetInstance())
	if err != nil {
		return nil, err
	}
	response.Instance = nil
	return response, nil
}

func (s *Service) proposeLayout(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions) (*pb.ImportInstanceResponse, error) {
	response, err := tables.Propose(ctx, files, options, s.Limits)
	if err != nil {
		return nil, err
	}
	response.Warnings = append(response.Warnings, response.GetProblems()...)
	// Previews are the least of the reply, and must not take it past what a client accepts by default.
	const maxReplyBytes = 4 << 20
	if !options.GetPreviewRows() && proto.Size(response) > maxReplyBytes {
		for _, preview := range response.GetPreviews() {
			preview.Columns = nil
		}
	}
	return response, nil
}

// takeLayoutFile takes a matchd.yaml out of some files. It becomes the layout, unless the options have one.
func takeLayoutFile(files []*pb.TableFile, options *pb.TableOptions) ([]*pb.TableFile, *pb.TableOptions, error) {
	const maxBytes = 4 << 20 // YAML takes many times its size to parse
	at := slices.IndexFunc(files, func(file *pb.TableFile) bool {
		return path.Base(strings.ReplaceAll(file.GetName(), `\`, "/")) == layoutfile.Name // A client on Windows may give its whole path.
	})
	if at < 0 {
		return files, options, nil
	}
	tables := slices.Concat(files[:at], files[at+1:])
	if options.GetLayout() != nil {
		return tables, options, nil
	}
	if len(files[at].GetContent()) > maxBytes {
		return nil, nil, problem.OutOfRange.Says("is longer than {limit} bytes; give the layout in the options", fmt.Sprint(maxBytes)).
			In(layoutfile.Name)
	}
	layout, err := layoutfile.Parse(files[at].GetContent())
	if err != nil {
		return nil, nil, problem.Malformed.Says("{error}", err.Error()).In(layoutfile.Name)
	}
	stated := &pb.TableOptions{Layout: layout}
	proto.Merge(stated, options)
	return tables, stated, nil
}
