package store

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
)

// Cause is why a call failed.
type Cause uint8

// The causes.
const (
	NotFound    Cause = iota + 1
	Exists            // with other content
	WrongState        // what the call needs is not so yet, or no longer
	Unavailable       // the database is away; the call may be tried again
	DiskFull
	Damaged // what was read is not what was written, or the database refused a statement
)

// Error is a failed call.
type Error struct {
	Cause   Cause
	Message string // fit to show a client
	Detail  error  // the database's own error, for the log
}

func (e *Error) Error() string {
	if e.Detail != nil {
		return e.Message + ": " + e.Detail.Error()
	}
	return e.Message
}

// ErrSilent says that the database neither answers nor refuses.
var ErrSilent = &Error{Cause: Unavailable, Message: "the database does not answer; try again"}

// CauseOf returns the cause of a store's error, or 0 for any other.
func CauseOf(err error) Cause {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Cause
	}
	return 0
}

func notFound(noun, id string) error {
	return &Error{Cause: NotFound, Message: fmt.Sprintf("there is no %s %s", noun, invalid.Quote(id))}
}

func wrongState(message string) error { return &Error{Cause: WrongState, Message: message} }

func damaged(what string, detail error) error {
	if detail == nil {
		return nil
	}
	return &Error{Cause: Damaged, Message: "the stored " + what + " is damaged", Detail: detail}
}

// classify gives a database's error its cause.
func classify(ctx context.Context, err error) error {
	if err == nil || CauseOf(err) != 0 || errors.As(err, new(*invalid.Error)) || errors.As(err, new(*limits.Error)) {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	full := &Error{DiskFull, "the database cannot be written, most likely because its disk is full; nothing was stored or lost", err}
	refused := &Error{Damaged, "the database refused a statement", err}
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		switch {
		case e.Code() == sqlite3.SQLITE_FULL, e.Code() == sqlite3.SQLITE_IOERR_WRITE, e.Code() == sqlite3.SQLITE_IOERR_SHMSIZE:
			return full
		case e.Code() == sqlite3.SQLITE_ERROR, e.Code()&0xff == sqlite3.SQLITE_CONSTRAINT, e.Code()&0xff == sqlite3.SQLITE_CORRUPT:
			return refused
		}
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch {
		case e.Code == "53100":
			return full
		case strings.HasPrefix(e.Code, "22"), strings.HasPrefix(e.Code, "23"), strings.HasPrefix(e.Code, "42"):
			return refused
		}
	}
	return &Error{Unavailable, "the database is unavailable; try again", err}
}
