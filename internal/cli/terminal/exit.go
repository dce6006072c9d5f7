package terminal

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// The exit statuses, besides 0.
const (
	ExitFailure  = 1
	ExitUsage    = 2
	ExitUnstable = 3
	ExitUnknown  = 4
)

// ExitError ends the program with a status and a message of its own.
type ExitError struct {
	Status  int
	Message string
}

func (e *ExitError) Error() string { return e.Message }

// UsageError returns the error of a command line that is wrong in itself, whatever its files hold.
func UsageError(message string) error { return &ExitError{ExitUsage, message} }

// ExitFor returns the exit status of a verdict.
func ExitFor(s *pb.Stability) error {
	switch s.GetVerdict() {
	case pb.Verdict_VERDICT_STABLE:
		return nil
	case pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE:
		Tell("note", "stable provided that these hospitals' preferences are substitutable: "+problem.List(s.GetUnproved()))
		return nil
	case pb.Verdict_VERDICT_UNSTABLE:
		return &ExitError{ExitUnstable, "the matching is not stable"}
	default:
		return &ExitError{ExitUnknown, "the matching could not be proved stable at " + problem.List(s.GetUnproved())}
	}
}
