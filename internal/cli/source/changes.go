package source

import (
	"errors"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
)

// changeFlags say what has happened to a market since a result was published.
type changeFlags struct {
	keep    string
	changes pb.Changes
}

var changeFlagNames = revise.Fields{
	Keep:              "--keep",
	WithdrawDoctors:   "--withdraw-doctor",
	WithdrawHospitals: "--withdraw-hospital",
	Decline:           "--decline",
	Seats:             "--seats",
	AddSeats:          "--seats",
}

// WithChangeFlags lets a command change the market that it reads.
func (in *Input) WithChangeFlags() *Input {
	changes := &in.changes
	in.flags.StringVar(&in.keep, "keep", "", "secure everyone's place in the result in a `file`, so that changes move people only up")
	in.flags.StringSliceVar(&changes.WithdrawDoctors, "withdraw-doctor", nil, "the `ids` of doctors who leave the match")
	in.flags.StringSliceVar(&changes.WithdrawHospitals, "withdraw-hospital", nil, "the `ids` of hospitals that leave the match")
	in.flags.StringSliceVar(&changes.Decline, "decline", nil, "the `ids` of doctors who give up a kept place and wait for a better")
	changes.Seats = map[string]int32{}
	changes.AddSeats = map[string]int32{}
	in.flags.Func("seats", "the new seats of a hospital, a hospital/category or a shared cap, as `id=n`, id=+n or id=-n; may be repeated",
		in.setSeats)
	return in
}

func (c *changeFlags) setSeats(setting string) error {
	i := strings.LastIndex(setting, "=")
	number := setting[i+1:]
	seats, err := strconv.ParseInt(number, 10, 32)
	if i < 0 || err != nil {
		return errors.New("must be id=n, id=+n or id=-n")
	}
	if id := setting[:i]; strings.HasPrefix(number, "+") || strings.HasPrefix(number, "-") {
		c.changes.AddSeats[id] += int32(seats)
	} else {
		c.changes.Seats[id] = int32(seats)
	}
	return nil
}

func (in *Input) hasChanges() bool { return in.keep != "" || proto.Size(&in.changes) > 0 }

// applyChanges changes an instance as the flags say.
func (in *Input) applyChanges(instance *pb.Instance) error {
	if !in.hasChanges() {
		return nil
	}
	if in.keep == "" && len(in.changes.GetDecline()) > 0 {
		return terminal.UsageError("--decline needs --keep, which says what place they have")
	}
	m, err := market.Compile(instance, limits.Local())
	if err != nil {
		return InFile(in.Path, err)
	}

	names := changeFlagNames
	if in.keep != "" {
		kept, err := in.ReadResult(in.keep, m, AnyVersion)
		if err != nil {
			return err
		}
		if len(kept.GetAssignments()) == 0 {
			return InFile(in.keep, errors.New("has no rows, so there is no place to keep"))
		}
		in.changes.Keep = kept.GetAssignments()
		names.Keep += " " + in.keep
	}
	warnings, err := revise.Apply(instance, m, &in.changes, names)
	if err != nil {
		return err
	}
	terminal.WarnAll(warnings)
	instance.Id = "" // which names the market as it was
	return nil
}
