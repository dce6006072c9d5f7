package matchd

import (
	"errors"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

// InputError says what is wrong with an instance, options or assignments.
type InputError struct {
	// Problems lists the first hundred, in the order of the input.
	Problems []Problem
	// Findings is the same problems as data, each with a code and its arguments.
	Findings []*pb.Problem
	message  string
}

// Problem is one thing wrong with an input.
type Problem struct {
	// Field is a path, such as doctors[12].ranking[0].
	Field string
	// Message gives the place and the cause, for a person.
	Message string
}

func (e *InputError) Error() string { return e.message }

// BudgetError says that a run needs more queries than Options.MaxQueries. There is no partial result.
type BudgetError struct {
	// MaxQueries is the budget that was passed.
	MaxQueries int64
	message    string
}

func (e *BudgetError) Error() string { return e.message }

// HospitalError says that a hospital could not choose: its Oracle failed, or its answers contradict each other.
type HospitalError struct {
	// Hospital is its id.
	Hospital string
	// Evidence holds the queries and answers that show a contradiction.
	Evidence []*pb.JournalEntry
	// Err is the cause, which may be the Oracle's own error.
	Err error
}

func (e *HospitalError) Error() string {
	return "hospital " + problem.Quote(e.Hospital) + ": " + e.Err.Error()
}

// Unwrap returns the cause.
func (e *HospitalError) Unwrap() error { return e.Err }

// publicError turns an internal error into one of this package's, if it has one for the cause.
func publicError(err error) error {
	if hospital, ok := errors.AsType[*solver.HospitalError](err); ok {
		return &HospitalError{Hospital: hospital.Hospital, Evidence: hospital.Evidence, Err: publicError(hospital.Err)}
	}
	if budget, ok := errors.AsType[*query.BudgetError](err); ok {
		return &BudgetError{MaxQueries: budget.Limit, message: err.Error() + " (Options.MaxQueries)"}
	}
	if input, ok := errors.AsType[*problem.Error](err); ok {
		public := &InputError{Findings: problem.Messages(input.Problems), message: err.Error()}
		for _, p := range input.Problems {
			public.Problems = append(public.Problems, Problem{Field: p.Field, Message: p.Text()})
		}
		return public
	}
	return err
}
