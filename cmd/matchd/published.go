package main

import (
	"context"
	"errors"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/spreadsheet"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/solver"
)

const resultHelp = `RESULT is a Match in JSON, or a table of doctors and their hospitals. It may have been edited by hand.`

// marketVersion says which markets a result may be of.
type marketVersion bool

const (
	thisVersion marketVersion = false
	anyVersion  marketVersion = true // so it may name doctors and hospitals that the market lacks
)

// readResult reads a result file. From a table, the match has only its assignments.
func (in *input) readResult(path string, m *market.Market, version marketVersion) (*pb.Match, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	match := &pb.Match{}
	if looksLikeJSON(data) {
		if err := decode.JSON(data, match); err != nil {
			return nil, inFile(path, err)
		}
		if len(match.GetAssignments()) == 0 && match.GetSummary().GetDoctors() > 0 {
			return nil, inFile(path, errors.New("this match comes without its assignments; export it as CSV"))
		}
		return match, nil
	}

	read := spreadsheet.ReadAssignments
	if version == anyVersion {
		read = spreadsheet.ReadEarlierAssignments
	}
	var warnings []string
	match.Assignments, warnings, err = read(&pb.TableFile{Name: path, Content: data}, m,
		&pb.TableOptions{Strict: in.tables.GetStrict(), Encoding: in.tables.GetEncoding()}, limits.Local())
	warnAll(warnings)
	return match, err
}

// publishedResult returns the result that a command is to describe: the one in the file after INPUT, or else that of solving again.
func (in *input) publishedResult(ctx context.Context, args []string, options *optionFlags) (*result.Result, error) {
	paths, err := in.takeArguments(args, 1)
	if err != nil {
		return nil, err
	}
	loaded, err := in.load(ctx, options.message())
	if err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return in.solveAgain(ctx, loaded)
	}

	match, err := in.readResult(paths[0], loaded.market, thisVersion)
	if err != nil {
		return nil, err
	}
	if err := loaded.market.CheckOrigin(paths[0], match.GetAssignments()); err != nil {
		return nil, err
	}
	warnOfWithdrawals(paths[0], loaded.market, match)
	hasObjective := loaded.options.GetObjective() != pb.Objective_OBJECTIVE_UNSPECIFIED
	explainsTies := hasObjective || loaded.options.GetTieBreak() == pb.TieBreak_TIE_BREAK_LISTED
	if in.flags.Changed("seed") || match.GetOptions() == nil && explainsTies {
		if !hasObjective { // a seed does not make a lottery of a result that says that it had an objective
			loaded.options.Objective = match.GetOptions().GetObjective()
		}
		match.Options = loaded.options
	}
	reopened, err := solver.Reopen(ctx, loaded.market, match, limits.Local())
	if err != nil {
		return nil, inFile(paths[0], err)
	}
	warnAll(reopened.Overview.GetWarnings())
	if reopened.Overview.GetStability().GetVerdict() == pb.Verdict_VERDICT_UNSTABLE {
		tell("warning", paths[0]+" is not stable in this market; if it was solved with --keep or other changes, give those too")
	}
	return reopened, nil
}

// warnOfWithdrawals names the doctors who have withdrawn from a result, but not from the market that it is held to.
func warnOfWithdrawals(path string, m *market.Market, match *pb.Match) {
	var stillHere []string
	for _, a := range match.GetAssignments() {
		if d := m.LookUpDoctor(a.GetDoctor()); a.GetWithdrawn() && d >= 0 && !m.HasWithdrawn(d) {
			stillHere = append(stillHere, a.GetDoctor())
		}
	}
	if len(stillHere) > 0 {
		tell("warning", path+" marks these doctors as withdrawn, but they are in this market, and so count as unplaced; "+
			"give the --keep and --withdraw-doctor that it was solved with: "+problem.List(stillHere))
	}
}

// solveAgain refuses to guess a seed, since another draw could tell a doctor who was placed that they were not.
func (in *input) solveAgain(ctx context.Context, loaded loaded) (*result.Result, error) {
	solved, err := solveLocally(ctx, loaded.market, loaded.options, solver.Observer{})
	if err != nil {
		return nil, err
	}
	if solved.SeedMatters && !in.flags.Changed("seed") {
		return nil, usageError(`the seed matters in this market, so solving again may not give the result that you published; ` +
			`give that result's file after INPUT, or the --seed that it was solved with (--seed "" if it had none)`)
	}
	warnAll(solved.Overview.GetWarnings())
	return solved, nil
}
