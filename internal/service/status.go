package service

import (
	"context"
	"encoding/base64"
	"errors"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/protoadapt"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/runner"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/database"
)

// This file is the one place where errors become status codes.

// ErrShuttingDown ends the calls that would otherwise outlast a shutdown.
var ErrShuttingDown = errors.New("this server is shutting down; connect again")

// ErrConnectionAged ends a stream just before its connection would be closed under it.
var ErrConnectionAged = errors.New("this connection has reached --max-connection-age; connect again")

// TimeoutError says that a call passed one of the server's own deadlines.
type TimeoutError struct {
	What, Flag string
	After      time.Duration
}

func (e *TimeoutError) Error() string {
	return e.What + " took longer than " + e.After.String() + " (--" + e.Flag + ")"
}

var storeCauses = map[database.Cause]struct {
	code   codes.Code
	reason string
}{
	database.NotFound:    {codes.NotFound, "NOT_FOUND"},
	database.Exists:      {codes.AlreadyExists, "OTHER_CONTENT"},
	database.WrongState:  {codes.FailedPrecondition, "WRONG_STATE"},
	database.Unavailable: {codes.Unavailable, "DATABASE_UNAVAILABLE"},
	database.DiskFull:    {codes.ResourceExhausted, "DISK_FULL"},
	database.Damaged:     {codes.Internal, "DAMAGED"},
	database.Refused:     {codes.Internal, "INTERNAL"},
}

func describe(err error) (code codes.Code, reason, message string) {
	if e, ok := errors.AsType[*database.Error](err); ok {
		return storeCauses[e.Cause].code, storeCauses[e.Cause].reason, e.Message
	}
	if e, ok := errors.AsType[*limits.Error](err); ok && e.Busy {
		return codes.ResourceExhausted, "BUSY", err.Error() + "; try again shortly"
	}
	switch {
	case errors.As(err, new(*problem.Error)):
		return codes.InvalidArgument, "BAD_INPUT", err.Error()
	case errors.As(err, new(*limits.Error)):
		return codes.ResourceExhausted, "LIMIT", err.Error()
	case errors.As(err, new(*query.BudgetError)):
		return codes.ResourceExhausted, "QUERY_BUDGET", err.Error() + " (maxQueries, --max-queries)"
	case errors.Is(err, query.ErrTooManyBranches):
		return codes.ResourceExhausted, "TOO_MANY_BRANCHES", err.Error()
	case errors.As(err, new(*query.ContradictionError)):
		return codes.FailedPrecondition, "CONTRADICTION", err.Error()
	case errors.As(err, new(*runner.OverdueError)):
		return codes.DeadlineExceeded, "ANSWER_TIMEOUT", err.Error()
	case errors.As(err, new(*solver.RunTimeoutError)):
		return codes.DeadlineExceeded, "RUN_TIMEOUT", err.Error()
	case errors.Is(err, auth.ErrUnauthenticated):
		return codes.Unauthenticated, "UNAUTHENTICATED", err.Error()
	case errors.Is(err, auth.ErrDenied), errors.Is(err, auth.ErrResultsOnly), errors.Is(err, auth.ErrForeignOrigin),
		errors.Is(err, auth.ErrNoAccess), errors.Is(err, auth.ErrOwnPageOnly), errors.Is(err, auth.ErrStaleSignIn):
		return codes.PermissionDenied, "DENIED", err.Error()
	case errors.Is(err, auth.ErrProviderAway):
		return codes.Unavailable, "PROVIDER_UNAVAILABLE", err.Error()
	case errors.Is(err, ErrShuttingDown):
		return codes.Unavailable, "SHUTTING_DOWN", err.Error()
	case errors.Is(err, ErrConnectionAged):
		return codes.Unavailable, "CONNECTION_AGED", err.Error()
	case errors.As(err, new(*TimeoutError)), errors.Is(err, context.DeadlineExceeded):
		return codes.DeadlineExceeded, "TIMEOUT", err.Error()
	case errors.Is(err, context.Canceled):
		return codes.Canceled, "CANCELLED", err.Error()
	default:
		return codes.Internal, "INTERNAL", "internal error; the server's log has the cause"
	}
}

// Failure describes the error that ended a stored match.
func Failure(err error) *pb.Failure {
	code, reason, message := describe(err)
	failure := &pb.Failure{Code: int32(code), Reason: reason, Message: message}
	if e, ok := errors.AsType[*solver.HospitalError](err); ok {
		failure.Evidence = e.Evidence
	}
	return failure
}

// Status returns an error's status, with an ErrorInfo. It says as much as fits in maxBytes of gRPC's headers, of
// which many clients take only 8 KiB.
func Status(err error, maxBytes int) *status.Status {
	if s, isStatus := status.FromError(err); isStatus {
		return s
	}
	code, reason, message := describe(err)
	problems, isBadInput := errors.AsType[*problem.Error](err)
	if !isBadInput || code != codes.InvalidArgument {
		problems = &problem.Error{}
	}

	// First fewer problems are listed, and then the texts themselves are cut.
	listed := len(problems.Problems)
	textBytes := maxBytes
	for {
		if listed > 0 {
			message = problems.Summary(listed)
		}
		s := newStatus(code, reason, message, problems.Problems[:listed], textBytes)
		switch {
		case headerBytes(s) <= maxBytes || textBytes == 0:
			return withProblems(s, problems.Problems[:listed], maxBytes)
		case listed > 1:
			listed -= 1 + listed/10
		default:
			textBytes = textBytes * 3 / 4
		}
	}
}

func newStatus(code codes.Code, reason, message string, problems []*problem.Problem, textBytes int) *status.Status {
	cut := func(text string) string {
		if len(text) <= textBytes {
			return text
		}
		return strings.ToValidUTF8(text[:textBytes], "") + "..."
	}
	details := []protoadapt.MessageV1{&errdetails.ErrorInfo{Domain: "matchd", Reason: reason}}
	if reason == "BUSY" || code == codes.Unavailable {
		details = append(details, &errdetails.RetryInfo{RetryDelay: durationpb.New(time.Second)})
	}
	if len(problems) > 0 {
		bad := &errdetails.BadRequest{}
		for _, p := range problems {
			violation := &errdetails.BadRequest_FieldViolation{Field: cut(p.Field), Description: cut(p.Text()), Reason: string(p.Code)}
			bad.FieldViolations = append(bad.FieldViolations, violation)
		}
		details = append(details, bad)
	}
	s := status.New(code, cut(message))
	if detailed, err := s.WithDetails(details...); err == nil {
		return detailed
	}
	return s
}

// withProblems adds as many of the first problems as there is room for. They come last, since the texts that released
// clients show must not be cut for them.
func withProblems(s *status.Status, problems []*problem.Problem, maxBytes int) *status.Status {
	messages := problem.Messages(problems)
	for count := len(messages); count > 0; count -= 1 + count/4 {
		if detailed, err := s.WithDetails(&pb.Problems{Problems: messages[:count]}); err == nil && headerBytes(detailed) <= maxBytes {
			return detailed
		}
	}
	return s
}

// headerBytes returns what a status takes of gRPC's headers. Its message is there with every byte that is not plain
// ASCII as three, and the whole of it again in base64.
func headerBytes(s *status.Status) int {
	size := base64.RawStdEncoding.EncodedLen(proto.Size(s.Proto()))
	for _, b := range []byte(s.Message()) {
		size++
		if b < ' ' || b > '~' || b == '%' {
			size += 2
		}
	}
	return size
}
