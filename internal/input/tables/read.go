package tables

import (
	"cmp"
	"context"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/build"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/infer"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// Read returns the instance in some files, with how each table was read and what was repaired.
//
// Its error is a *problem.Error, a *limits.Error or the context's. Beside problems in the tables' content it
// returns the layout, notes and warnings so far, with no instance, since they may show the cause.
func Read(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits) (*pb.ImportInstanceResponse, error) {
	found := &findings.Report{}
	response, err := readFiles(ctx, files, options, l, found)
	if err != nil {
		return nil, err
	}
	if err := found.Problems.OrNil(); err != nil {
		response.Instance = nil
		return response, err
	}
	return response, nil
}

// Propose returns the layout that some files seem to have, with their previews and the problems in their content.
func Propose(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits) (*pb.ImportInstanceResponse, error) {
	found := &findings.Report{IsProposal: true}
	response, err := readFiles(ctx, files, options, l, found)
	if err != nil {
		return nil, err
	}
	response.Instance = nil
	response.Problems = problem.Texts(found.Problems.Problems)
	response.Findings = append(response.Findings, problem.Messages(found.Problems.Problems)...)
	return response, nil
}

// readFiles reads the files, and advises on what is wrong with them.
func readFiles(
	ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits, found *findings.Report,
) (*pb.ImportInstanceResponse, error) {
	if p := unknownField(options); p != nil {
		return nil, p.In("options")
	}
	if err := checkOptions(options); err != nil {
		return nil, err
	}
	response, bytesRead, err := readOnce(ctx, files, options, l, found)
	if err != nil {
		return nil, err
	}
	(&adviser{files: files, options: options, limits: l, guessed: response.GetLayout(), found: found}).advise(ctx, bytesRead)

	warnings := found.FinishWarnings(options.GetStrict())
	response.Notes = found.Notes
	response.Warnings = problem.Texts(warnings)
	response.Findings = problem.Messages(warnings)
	return response, ctx.Err()
}

// readOnce goes through the stages. Each carries on past problems in the tables' content, which it only records, so
// that one run reports many. The error is any other.
func readOnce(
	ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits, found *findings.Report,
) (_ *pb.ImportInstanceResponse, bytesRead int64, _ error) {
	loaded, err := load.Files(ctx, files, options, l, found)
	if err != nil {
		return nil, 0, err
	}

	var p *layout.Plan
	if options.GetLayout() != nil {
		p = layout.StatedPlan(loaded.Sources, options, found)
	} else {
		p, err = infer.Plan(loaded, options, found)
	}
	if err != nil {
		return nil, 0, err
	}

	p.Layout.Fill = p.Layout.GetFill() || options.GetFill()
	p.Layout.Roster = p.Layout.GetRoster() || options.GetRoster()
	response := &pb.ImportInstanceResponse{Layout: p.Layout}
	reading, canBuild := p.Apply(found)
	if canBuild {
		response.Instance, err = build.Instance(reading, p, l)
		if err != nil {
			return nil, 0, err
		}
		reading.AddNotes()
		if p.Layout.GetRoster() && !reading.Failed() {
			build.FinishRoster(reading, response)
		}
	}
	if found.IsProposal {
		response.Previews = reading.Previews(options.GetPreviewRows())
	}
	return response, loaded.BytesRead(), nil
}

// checkOptions refuses options that a layout would overrule.
func checkOptions(options *pb.TableOptions) error {
	if options.GetLayout() == nil {
		return nil
	}
	rest := proto.CloneOf(options)
	rest.Layout = nil
	rest.Strict = false
	rest.Encoding = ""
	rest.DefaultCapacity = nil
	rest.Fill = false
	rest.Roster = false
	rest.PreviewRows = false
	if proto.Size(rest) > 0 {
		return problem.Contradiction.Says("the layout (matchd.yaml) says how the tables are read, so change it there, " +
			"and give no columns, no matrix and nothing to ignore beside it").In("options")
	}
	return nil
}

func unknownField(options *pb.TableOptions) *problem.Problem {
	cause := cmp.Or(market.UnknownField(options), market.UnknownField(options.GetLayout()))
	for _, entry := range options.GetLayout().GetTables() {
		cause = cmp.Or(cause, market.UnknownField(entry), market.UnknownField(entry.GetColumns()))
	}
	return cause
}
