package source

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
)

// changeFlags say what has happened to a market since a result was published.
type changeFlags struct {
	after, keep, replies string
	changes              pb.Changes
	// admit is split once the ids are known, since they may have "=" in them.
	admit []string
	// FirstRound is the changes as a history, if they follow no result. It is set by Load.
	FirstRound *pb.History
}

var changeFlagNames = revise.Fields{
	WithdrawDoctors:   "--withdraw-doctor",
	WithdrawHospitals: "--withdraw-hospital",
	Decline:           "--decline",
	Seats:             "--seats",
	AddSeats:          "--seats",
	Accept:            "--accept",
	Admit:             "--admit",
}

// WithChangeFlags lets a command change the market that it reads.
func (in *Input) WithChangeFlags() *Input {
	changes := &in.changes
	in.flags.StringVar(&in.after, "after", "", "make it the round after the result in a JSON `file`, with its seed, its options and its "+
		"changes")
	in.flags.StringVar(&in.keep, "keep", "", "hold the places of the result in a `file`, which may be a table, and carry over nothing else")
	in.flags.StringSliceVar(&changes.WithdrawDoctors, "withdraw-doctor", nil, "the `ids` of doctors who leave the match")
	in.flags.StringSliceVar(&changes.WithdrawHospitals, "withdraw-hospital", nil, "the `ids` of hospitals that leave the match")
	in.flags.StringSliceVar(&changes.Accept, "accept", nil, "the `ids` of doctors who take their place and stop waiting")
	in.flags.StringSliceVar(&changes.Decline, "decline", nil,
		"the `ids` of doctors who give up their place and wait for a better; doctor=hospital for one of several")
	in.flags.StringVar(&in.replies, "replies", "", "a table in a `file` of doctors who accept, decline or withdraw")
	in.flags.StringArrayVar(&in.admit, "admit", nil, "an appeal, as `doctor=hospital`: a place above the seats; may be repeated")
	AddSeatsFlag(in.flags, changes)
	return in
}

// AddSeatsFlag adds --seats, which sets the seats of some changes.
func AddSeatsFlag(flags *pflag.FlagSet, changes *pb.Changes) {
	changes.Seats = map[string]int32{}
	changes.AddSeats = map[string]int32{}
	flags.Func("seats", "the new seats of a hospital, a hospital/category or a shared cap, as `id=n`, id=+n or id=-n; may be repeated",
		func(setting string) error { return setSeats(changes, setting) })
}

func setSeats(changes *pb.Changes, setting string) error {
	i := strings.LastIndex(setting, "=")
	number := setting[i+1:]
	seats, err := strconv.ParseInt(number, 10, 32)
	if i < 0 || err != nil {
		return errors.New("must be id=n, id=+n or id=-n")
	}
	if id := setting[:i]; strings.HasPrefix(number, "+") || strings.HasPrefix(number, "-") {
		changes.AddSeats[id] += int32(seats)
	} else {
		changes.Seats[id] = int32(seats)
	}
	return nil
}

// earlierPath returns that of the result that the changes follow, if there is one.
func (c *changeFlags) earlierPath() string { return cmp.Or(c.after, c.keep) }

// HasChanges reports whether any flag changes the market.
func (in *Input) HasChanges() bool { return in.earlierPath() != "" || proto.Size(&in.changes) > 0 }

func (in *Input) checkChangeFlags() error {
	if in.after != "" && in.keep != "" {
		return terminal.UsageError("give --after or --keep, not both")
	}
	for _, name := range []string{"decline", "accept", "admit", "replies"} {
		if in.flags.Changed(name) && in.earlierPath() == "" {
			return terminal.UsageError("--" + name + " needs --after or --keep, which says what place they have")
		}
	}
	return nil
}

// revision returns what the flags say of a market.
func (in *Input) revision(m *market.Market) (_ revise.Revision, err error) {
	revision := revise.Revision{Changes: &in.changes, OnlyKeeps: in.keep != "", Fields: changeFlagNames}
	path := in.earlierPath()
	if path == "" {
		return revision, nil
	}
	revision.Fields.Earlier = "--after " + path
	if revision.OnlyKeeps {
		revision.Fields.Earlier = "--keep " + path
	}
	revision.Earlier, err = in.ReadResult(path, m.Given(), AnyVersion)
	switch {
	case err != nil:
		return revision, err
	case len(revision.Earlier.GetAssignments()) == 0:
		return revision, InFile(path, errors.New("has no rows, so there is no place to keep"))
	case revision.Earlier.GetOptions() == nil && !revision.OnlyKeeps:
		return revision, InFile(path, errors.New("does not record its seed, its options or its changes; --after needs the result in JSON, "+
			"and --keep takes a table"))
	}
	if err := in.readAppeals(m); err != nil {
		return revision, err
	}
	return revision, in.readReplies(m.Given(), revision.Earlier)
}

func (in *Input) readAppeals(m *market.Market) error {
	in.changes.Admit = map[string]string{}
	for _, setting := range in.admit {
		at := strings.LastIndex(setting, "=")
		for earlier := range at {
			if setting[earlier] == '=' && m.LookUpDoctor(setting[:earlier]) >= 0 && m.LookUpHospital(setting[earlier+1:]) >= 0 {
				at = earlier
			}
		}
		if at < 0 || in.changes.GetAdmit()[setting[:at]] != "" {
			return terminal.UsageError("--admit must be doctor=hospital, once for a doctor in a round")
		}
		in.changes.Admit[setting[:at]] = setting[at+1:]
	}
	return nil
}

func (in *Input) readReplies(m *market.Market, earlier *pb.Match) error {
	if in.replies == "" {
		return nil
	}
	data, err := ReadFile(in.replies)
	if err != nil {
		return err
	}
	file := &pb.TableFile{Name: in.replies, Content: data}
	replies, warnings, err := tables.ReadReplies(file, m, m.HoldsIn(earlier.GetAssignments()), in.resultOptions(), limits.Local())
	terminal.WarnAll(warnings)
	proto.Merge(&in.changes, replies)
	return err
}

// nextRound returns the round after the earlier result, where no instance is wanted.
func (in *Input) nextRound(m *market.Market) (*market.Market, error) {
	revision, err := in.revision(m)
	if err != nil {
		return nil, err
	}
	next, warnings, err := revision.Next(m)
	if err != nil {
		return nil, err
	}
	terminal.WarnAll(warnings)
	next.ID = "" // which names the market as it was
	in.switchOffCarried(next.Round.Options)
	return next, nil
}

// applyChanges changes an instance, given its market.
func (in *Input) applyChanges(instance *pb.Instance, m *market.Market) error {
	revision, err := in.revision(m)
	if err != nil {
		return err
	}
	outcome, err := revision.Apply(instance, m)
	if err != nil {
		return err
	}
	terminal.WarnAll(outcome.Warnings)
	in.FirstRound = outcome.FirstRound
	instance.Id = ""
	in.switchOffCarried(instance.GetOptions())
	return nil
}

// switchOffCarried follows the flags that turn an option off, which a message cannot tell from leaving it unset.
func (in *Input) switchOffCarried(carried *pb.Options) {
	isSetTo := func(name, value string) bool {
		return in.flags.Changed(name) && in.flags.Lookup(name).Value.String() == value
	}
	if carried != nil && isSetTo("fill", "false") {
		carried.Fill = false
	}
	if carried != nil && isSetTo("objective", "none") {
		carried.Objective = pb.Objective_OBJECTIVE_UNSPECIFIED
	}
}
