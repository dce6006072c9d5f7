package store

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"google.golang.org/protobuf/proto"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
)

// Cause is why a call failed.
type Cause uint8

// The causes.
const (
	NotFound    Cause = iota + 1 // nothing has that id
	Exists                       // the id is taken, by other content
	WrongState                   // what the call needs is not so yet, or no longer
	Unavailable                  // the database is away; the call may be tried again
	DiskFull                     // the database cannot be written
	Damaged                      // what was read is not what was written, or the database refused a statement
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

func damaged(noun string, detail error) error {
	return &Error{Cause: Damaged, Message: "the stored " + noun + " is damaged", Detail: detail}
}

// unmarshal decodes a stored message, which the noun names if it is damaged.
func unmarshal(noun string, encoded []byte, into proto.Message) error {
	if err := proto.Unmarshal(encoded, into); err != nil {
		return damaged(noun, err)
	}
	return nil
}

// classify turns a database's error into an *Error. It returns nil, and errors that are already fit to show
// a client, as they are.
func classify(ctx context.Context, err error) error {
	if err == nil || isClassified(err) {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err() // the drivers report a cancellation in many ways
	}

	switch databaseCause(err) {
	case DiskFull:
		const message = "the database cannot be written, most likely because its disk is full; nothing was stored or lost"
		return &Error{Cause: DiskFull, Message: message, Detail: err}
	case Damaged:
		return &Error{Cause: Damaged, Message: "the database refused a statement", Detail: err}
	default:
		return &Error{Cause: Unavailable, Message: "the database is unavailable; try again", Detail: err}
	}
}

func isClassified(err error) bool {
	_, isInvalid := errors.AsType[*invalid.Error](err)
	_, isLimit := errors.AsType[*limits.Error](err)
	return isInvalid || isLimit || CauseOf(err) != 0
}

// databaseCause reads a driver's error. What it does not recognise counts as Unavailable, and is tried again.
func databaseCause(err error) Cause {
	if sqliteErr, ok := errors.AsType[*sqlite.Error](err); ok {
		return sqliteCause(sqliteErr.Code())
	}
	if postgresErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return postgresCause(postgresErr.Code)
	}
	return Unavailable
}

func sqliteCause(code int) Cause {
	primary := code & 0xff // the low byte of an extended result code is its primary code
	switch {
	case code == sqlite3.SQLITE_FULL, code == sqlite3.SQLITE_IOERR_WRITE, code == sqlite3.SQLITE_IOERR_SHMSIZE:
		return DiskFull
	case code == sqlite3.SQLITE_ERROR, primary == sqlite3.SQLITE_CONSTRAINT, primary == sqlite3.SQLITE_CORRUPT:
		return Damaged
	default:
		return Unavailable
	}
}

func postgresCause(sqlState string) Cause {
	const (
		diskFull = "53100"
		// The first two characters of an SQLSTATE are its class.
		dataException       = "22"
		constraintViolation = "23"
		syntaxOrAccessError = "42"
	)
	switch {
	case sqlState == diskFull:
		return DiskFull
	case strings.HasPrefix(sqlState, dataException),
		strings.HasPrefix(sqlState, constraintViolation),
		strings.HasPrefix(sqlState, syntaxOrAccessError):
		return Damaged
	default:
		return Unavailable
	}
}
