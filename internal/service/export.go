package service

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"runtime"
	"strings"
	"sync"

	"go.uber.org/zap"
	"google.golang.org/grpc"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result/report"
)

// ExportMatch implements the RPC.
func (s *Service) ExportMatch(r *pb.ExportMatchRequest, stream grpc.ServerStreamingServer[pb.Chunk]) error {
	ctx := stream.Context()
	format, err := report.FormatNamed(r.GetFormat())
	if err != nil {
		return err
	}
	isCSV := strings.HasSuffix(cmp.Or(r.GetFormat(), "csv"), "csv")
	if r.GetBom() && !isCSV {
		return problem.NotApplicable.Says("is for the formats of CSV").In("bom")
	}
	if r.GetBeforeId() != "" {
		return s.exportMoves(r, stream)
	}

	match, err := s.ended(ctx, r.GetId())
	if err != nil {
		return err
	}
	if match.Message.GetSimulation() != nil {
		return s.exportSimulation(r, match, stream)
	}
	loaded, done, err := s.loadResult(ctx, match)
	if err != nil {
		return err
	}
	defer done()
	var chunks io.Writer = chunkWriter{stream}
	if !format.IsByRows {
		endTurn, err := awaitTurnToBuild(ctx, loaded)
		if err != nil {
			return err
		}
		defer endTurn()
		chunks = announcingWriter{Writer: chunks, onWrite: endTurn} // so that a slow client holds up no other
		if err := memory.ShareOf(ctx).GrowBeside(loaded.share, loaded.bytes); err != nil {
			return err
		}
	}
	return s.sendExport(ctx, r, chunks, func(w io.Writer) error { return format.Write(ctx, w, loaded.explainer.Result) })
}

func (s *Service) exportMoves(r *pb.ExportMatchRequest, stream grpc.ServerStreamingServer[pb.Chunk]) error {
	ctx := stream.Context()
	if r.GetFormat() != "moves-csv" {
		return problem.NotApplicable.Says("is for the format moves-csv").In("beforeId")
	}
	earlier, later, err := s.pairToCompare(ctx, r.GetBeforeId(), r.GetId())
	if err != nil {
		return err
	}
	m, comparison, err := s.compareWhole(ctx, earlier, later)
	if err != nil {
		return err
	}
	return s.sendExport(ctx, r, chunkWriter{stream}, func(w io.Writer) error { return report.Moves(w, m, comparison) })
}

func (s *Service) sendExport(ctx context.Context, r *pb.ExportMatchRequest, chunks io.Writer, write func(io.Writer) error) error {
	s.logAction(ctx, "result exported", zap.String("match", r.GetId()), zap.String("format", cmp.Or(r.GetFormat(), "csv")))
	out := bufio.NewWriterSize(chunks, 256<<10)
	if r.GetBom() {
		if _, err := out.WriteString(cells.ByteOrderMark); err != nil {
			return err
		}
	}
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}

// building holds a token for each large report or workbook that is being built. More at once than there are cores
// would finish no sooner, and would starve every other call and the health check.
var building = make(chan struct{}, runtime.GOMAXPROCS(0))

// awaitTurnToBuild lets a small result through at once. Its endTurn may be called many times.
func awaitTurnToBuild(ctx context.Context, loaded *loadedResult) (endTurn func(), _ error) {
	const smallBytes = 8 << 20 // some 4,000 doctors
	if loaded.bytes < smallBytes {
		return func() {}, nil
	}
	select {
	case building <- struct{}{}:
		return sync.OnceFunc(func() { <-building }), nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// announcingWriter calls a function before each write.
type announcingWriter struct {
	io.Writer
	onWrite func()
}

func (w announcingWriter) Write(data []byte) (int, error) {
	w.onWrite()
	return w.Writer.Write(data)
}
