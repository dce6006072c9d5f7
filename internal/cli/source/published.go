package source

import (
	"context"
	"errors"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/solver"
)

// ResultHelp says what RESULT may be, for the help of each command that takes one.
const ResultHelp = `RESULT is a Match in JSON, or a table of doctors and their hospitals. It may have been edited by hand.`

// marketVersion says which markets a result may be of.
type marketVersion bool

// The versions.
const (
	ThisVersion marketVersion = false
	AnyVersion  marketVersion = true // so it may name doctors and hospitals that the market lacks
)

// HasFlag reports whether the user gave a flag.
func (in *Input) HasFlag(name string) bool { return in.flags.Changed(name) }

// ReadResult reads a result file. From a table, the match has only its assignments.
func (in *Input) ReadResult(path string, m *market.Market, version marketVersion) (*pb.Match, error) {
	data, err := in.resultFile(path)
	if err != nil {
		return nil, err
	}
	match := &pb.Match{}
	if LooksLikeJSON(data) {
		if err := decode.JSON(data, match); err != nil {
			return nil, InFile(path, err)
		}
		if len(match.GetAssignments()) == 0 && match.GetSummary().GetDoctors() > 0 {
			return nil, InFile(path, errors.New("this match comes without its assignments; export it as CSV"))
		}
		return match, nil
	}

	read := tables.ReadAssignments
	if version == AnyVersion {
		read = tables.ReadEarlierAssignments
	}
	var warnings []string
	match.Assignments, warnings, err = read(&pb.TableFile{Name: path, Content: data}, m, in.resultOptions(), limits.Local())
	terminal.WarnAll(warnings)
	return match, err
}

// resultOptions returns those of the tables' options that hold for a result too.
func (in *Input) resultOptions() *pb.TableOptions {
	return &pb.TableOptions{Strict: in.tables.GetStrict(), Encoding: in.tables.GetEncoding()}
}

// ReadPublished reads a result of the loaded market. If it is of a later round and no flag says which, the market becomes that round's.
func (in *Input) ReadPublished(path string, loaded *Loaded) (*pb.Match, error) {
	match, err := in.ReadResult(path, loaded.Market.Given(), ThisVersion)
	if err != nil || in.HasChanges() {
		return match, err
	}
	loaded.Market, err = revise.Reopen(loaded.Market, match)
	return match, InFile(path, err)
}

// resultFile reads a file once, since it may be standard input.
func (in *Input) resultFile(path string) (_ []byte, err error) {
	if in.resultFiles[path] == nil {
		in.resultFiles[path], err = ReadFile(path)
	}
	return in.resultFiles[path], err
}

// anyResultWasFilled reports whether a result that the command is given came of --fill. Tables must then be read as they
// were for it. A file that cannot be read is reported when its turn comes.
func (in *Input) anyResultWasFilled() bool {
	return slices.ContainsFunc(append([]string{in.earlierPath()}, in.results...), func(path string) bool {
		data, err := in.resultFile(path)
		if err != nil {
			return false
		}
		if !LooksLikeJSON(data) {
			return tables.HasFilledPlaces(&pb.TableFile{Name: path, Content: data}, limits.Local())
		}
		match := &pb.Match{}
		isFilled := (*pb.Assignment).GetFilled
		return decode.JSON(data, match) == nil && (match.GetOptions().GetFill() || slices.ContainsFunc(match.GetAssignments(), isFilled))
	})
}

// PublishedResult returns the result that a command is to describe: the one in the file after INPUT, or else that of solving again.
func (in *Input) PublishedResult(ctx context.Context, args []string, options *Options) (*result.Result, error) {
	paths, err := in.TakeArguments(args, 1)
	if err != nil {
		return nil, err
	}
	loaded, err := in.Load(ctx, options.Message())
	if err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return in.solveAgain(ctx, loaded)
	}

	match, err := in.ReadPublished(paths[0], &loaded)
	if err != nil {
		return nil, err
	}
	if err := loaded.Market.CheckOrigin(paths[0], match.GetAssignments()); err != nil {
		return nil, err
	}
	WarnOfWithdrawals(paths[0], loaded.Market, match)
	hasObjective := loaded.Options.GetObjective() != pb.Objective_OBJECTIVE_UNSPECIFIED
	explainsTies := hasObjective || loaded.Options.GetTieBreak() == pb.TieBreak_TIE_BREAK_LISTED
	if in.flags.Changed("seed") || match.GetOptions() == nil && (explainsTies || in.after != "") {
		if !hasObjective { // a seed does not make a lottery of a result that says that it had an objective
			loaded.Options.Objective = match.GetOptions().GetObjective()
		}
		match.Options = loaded.Options
	}
	reopened, err := solver.Reopen(ctx, loaded.Market, match, limits.Local())
	if err != nil {
		return nil, InFile(paths[0], err)
	}
	terminal.WarnAll(reopened.Overview.GetWarnings())
	if reopened.Overview.GetStability().GetVerdict() == pb.Verdict_VERDICT_UNSTABLE {
		terminal.Tell("warning", paths[0]+" is not stable in this market; if it was solved with --after, --keep or other changes, give those too")
	}
	return reopened, nil
}

// WarnOfWithdrawals names the doctors who have withdrawn from a result, but not from the market that it is held to.
func WarnOfWithdrawals(path string, m *market.Market, match *pb.Match) {
	var stillHere []string
	for _, a := range match.GetAssignments() {
		if d := m.LookUpDoctor(a.GetDoctor()); a.GetWithdrawn() && d >= 0 && !m.HasWithdrawn(d) {
			stillHere = append(stillHere, a.GetDoctor())
		}
	}
	if len(stillHere) > 0 {
		terminal.Tell("warning", path+" marks these doctors as withdrawn, but they are in this market, and so count as unplaced; "+
			"give the --keep and --withdraw-doctor that it was solved with: "+problem.List(stillHere))
	}
}

// solveAgain refuses to guess a seed, since another draw could tell a doctor who was placed that they were not.
func (in *Input) solveAgain(ctx context.Context, loaded Loaded) (*result.Result, error) {
	solved, err := SolveLocally(ctx, loaded.Market, loaded.Options, solver.Observer{})
	if err != nil {
		return nil, err
	}
	if solved.SeedMatters && !in.KnowsSeed(loaded.Market) {
		return nil, terminal.UsageError(`the seed matters in this market, so solving again may not give the result that you published; ` +
			`give that result's file after INPUT, or the --seed that it was solved with (--seed "" if it had none)`)
	}
	terminal.WarnAll(solved.Overview.GetWarnings())
	return solved, nil
}

// KnowsSeed reports whether a flag or the round before has given the seed.
func (in *Input) KnowsSeed(m *market.Market) bool {
	return in.flags.Changed("seed") || m.Round != nil && m.Round.Options != nil
}

// SolveLocally solves a market in this process, where no callback hospital can be asked.
func SolveLocally(ctx context.Context, m *market.Market, options *pb.Options, observer solver.Observer) (*result.Result, error) {
	if err := solver.RefuseCallbacks(m, "answering by callback needs a stored match, so use matchd solve --server"); err != nil {
		return nil, err
	}
	return solver.New(m, options).Solve(ctx, nil, observer)
}
