package markets

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/pflag"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/remote"
	"github.com/matchd/matchd/internal/cli/results"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result/report"
)

// remoteSolve is the flags of solve that concern a server.
type remoteSolve struct {
	*remote.Connection
	matchID, hostTokens string
	firstRound          *pb.History
}

func addRemoteSolveFlags(flags *pflag.FlagSet) *remoteSolve {
	r := &remoteSolve{Connection: remote.AddFlags(flags, "")}
	flags.StringVar(&r.matchID, "match", "", "with --server, store the run as the match with this `id`")
	flags.StringVar(&r.hostTokens, "host-tokens", "", "with --server, write the callback hospitals' tokens to a JSON `file`")
	return r
}

// warnIfIdle names those of the flags that were given in vain, if there is no server.
func (r *remoteSolve) warnIfIdle(flags *pflag.FlagSet) {
	if r.Address == "" {
		own := terminal.FlagsAddedBy(func(flags *pflag.FlagSet) { addRemoteSolveFlags(flags) })
		terminal.WarnOfIdleFlags(flags, "with no --server the market is solved here and nothing is stored", own)
	}
}

// Past either of these a market is solved as a stored match, which outlives a lost connection.
const (
	largeDoctors = 100_000
	largeBytes   = 32 << 20
)

func (r *remoteSolve) solve(ctx context.Context, instance *pb.Instance, m *market.Market, options *pb.Options, out *results.Flags) error {
	return r.WithClient(func(c *client.Client) error {
		large := len(m.Doctors) > largeDoctors || proto.Size(instance) > largeBytes
		if r.matchID == "" && !out.NeedsExport() && len(m.Callbacks()) == 0 && !large {
			match, err := c.Solve(ctx, &pb.SolveRequest{Instance: instance, Options: options})
			if err != nil {
				return err
			}
			r.addHistory(match, m)
			return out.Write(match, func(w io.Writer, _ string) error { return report.CSV(w, match) }) // the only export that gets here
		}
		match, err := r.runStored(ctx, c, instance, m, &pb.CreateMatchRequest{Options: options})
		if err != nil {
			return err
		}
		if out.NeedsAssignments() {
			match.Assignments, err = client.Collect(c.Assignments(ctx, match.GetId()))
			if err != nil {
				return err
			}
			r.addHistory(match, m)
		}
		return out.Write(match, func(w io.Writer, format string) error {
			return remote.CopyChunks(ctx, w, func() (remote.ChunkStream, error) {
				return c.ExportMatch(ctx, &pb.ExportMatchRequest{Id: match.GetId(), Format: format})
			})
		})
	})
}

// addHistory gives a match all that the next round needs. A server may have cut that short, and knows nothing of the first round's flags.
func (r *remoteSolve) addHistory(match *pb.Match, m *market.Market) {
	match.History = r.firstRound
	if m.Round != nil {
		match.History = m.History(m.HoldsIn(match.GetAssignments()))
	}
}

// upload stores a market, under an id of its content unless it has one, and returns that id.
func (r *remoteSolve) upload(ctx context.Context, c *client.Client, instance *pb.Instance, m *market.Market) (_ string, err error) {
	// The calls below wait for a server that is away, so first make sure that there is one.
	if _, err := c.ListInstances(ctx, &pb.ListInstancesRequest{PageSize: 1}); err != nil {
		return "", err
	}
	if instance.GetId() == "" {
		instance.Id, err = r.storedID(ctx, c, m)
		if err != nil {
			return "", err
		}
	}
	_, err = c.Upload(ctx, instance)
	return instance.GetId(), err
}

// runStored uploads a market, gives a request its ids, and follows that match to the end. It comes without its assignments.
func (r *remoteSolve) runStored(
	ctx context.Context, c *client.Client, instance *pb.Instance, m *market.Market, request *pb.CreateMatchRequest,
) (_ *pb.Match, err error) {
	request.Id = r.matchID
	request.InstanceId, err = r.upload(ctx, c, instance, m)
	if err != nil {
		return nil, err
	}
	match, err := c.Start(ctx, request)
	if err != nil {
		return nil, err
	}
	if r.hostTokens != "" && len(match.GetHostTokens()) > 0 {
		if err := terminal.WriteTo(r.hostTokens,
			func(w io.Writer) error { return json.NewEncoder(w).Encode(match.GetHostTokens()) }); err != nil {
			return nil, err
		}
	} else if len(m.Callbacks()) > 0 {
		terminal.Tell("warning", "no host tokens were saved: they come once, when a match is created with --host-tokens; "+
			"if the server has keys, issue new ones with POST /v1/matches/"+match.GetId()+"/tokens")
	}
	terminal.Tell("stored", fmt.Sprintf("match %s of instance %s", match.GetId(), instance.GetId()))
	show, done := progress(len(m.Doctors))
	id := match.GetId()
	match, err = c.Wait(ctx, id, show)
	done()
	if ctx.Err() != nil {
		return nil, fmt.Errorf("stopped watching, but the match goes on; the same command with --match %s follows it again", id)
	}
	return match, err
}

// storedID names a market by its content, so that the same one is stored once. Labels count, since a server keeps those
// that it first got under an id, and would go on writing to an address that has since been corrected.
//
// Earlier releases named it by its digest alone. A match that one of those began keeps that id, so that it can be followed again.
func (r *remoteSolve) storedID(ctx context.Context, c *client.Client, m *market.Market) (string, error) {
	const digits = 20
	idOf := func(hash string) string { return "i-" + hash[len(hash)-digits:] }
	if r.matchID != "" {
		begun, err := c.GetMatch(ctx, &pb.GetMatchRequest{Id: r.matchID})
		if err == nil && begun.GetInstanceId() == idOf(m.Digest()) {
			return begun.GetInstanceId(), nil
		}
		if err != nil && status.Code(err) != codes.NotFound {
			return "", err
		}
	}
	return idOf(m.Fingerprint()), nil
}

// progress draws a bar of the doctors placed so far on a terminal. Elsewhere it only says whom a parked match waits for.
func progress(doctors int) (show func(*pb.Match), done func()) {
	bar := terminal.NewBar(doctors)
	if bar == nil {
		var told []string
		return func(m *pb.Match) {
			if m.GetState() == pb.State_STATE_WAITING && !slices.Equal(told, m.GetWaitingFor()) {
				told = m.GetWaitingFor()
				terminal.Tell("waiting for", problem.List(told))
			}
		}, func() {}
	}
	return func(m *pb.Match) {
		doing := fmt.Sprintf("round %d, %d placed", m.GetSummary().GetRounds(), m.GetSummary().GetPlaced())
		if s := m.GetSummary(); s.GetRepairMoves() > 0 {
			doing = fmt.Sprintf("searching, %d moves", s.GetRepairMoves())
			if s.FewestBlocks != nil {
				doing += fmt.Sprintf(", down to %d blocks", s.GetFewestBlocks())
			}
		}
		if m.GetState() == pb.State_STATE_QUEUED {
			doing = "queued"
		} else if waiting := m.GetWaitingFor(); len(waiting) > 0 {
			doing = fmt.Sprintf("waiting for %s (%d in all)", problem.Quote(waiting[0]), len(waiting))
		}
		if s := m.GetSimulation(); s != nil && m.GetState() != pb.State_STATE_QUEUED {
			bar.Show("drawing", doctors*int(s.GetDone())/int(s.GetDraws()))
		} else {
			bar.Show(doing, int(m.GetSummary().GetPlaced()))
		}
	}, bar.Clear
}
