package database

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"google.golang.org/protobuf/proto"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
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
	Damaged                      // what was read is not what was written
	Refused                      // the database refused a statement
)

// Error is a failed call.
type Error struct {
	Cause   Cause
	Message string // fit to show a client
	Detail  error  // the database's own error, for the log
}

func (e *Error) Error() string {
	if e.Detail != nil {
		advice := strings.TrimPrefix(e.Message, e.Finding())
		return e.Finding() + ": " + e.Detail.Error() + advice
	}
	return e.Message
}

// Finding returns the message without its advice.
func (e *Error) Finding() string { return strings.TrimSuffix(e.Message, restoreAdvice) }

// ErrSilent says that the database neither answers nor refuses.
var ErrSilent = &Error{Cause: Unavailable, Message: "the database does not answer; try again"}

// CauseOf returns the cause of a store's error, or 0 for any other.
func CauseOf(err error) Cause {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Cause
	}
	return 0
}

// NotFoundError says that nothing of some kind, such as a "match", has an id.
func NotFoundError(noun, id string) error {
	return &Error{Cause: NotFound, Message: fmt.Sprintf("there is no %s %s", noun, problem.Quote(id))}
}

// WrongStateError says, in a message for the client, why a call cannot be made now.
func WrongStateError(message string) error { return &Error{Cause: WrongState, Message: message} }

// restoreAdvice ends the message of every damage.
const restoreAdvice = "; restore the database from a backup, and check that with matchd verify"

// DamagedError says that something stored, such as a "result", is not as it was written.
func DamagedError(noun string, detail error) error {
	return &Error{Cause: Damaged, Message: "the stored " + noun + " is damaged" + restoreAdvice, Detail: detail}
}

func damagedFile(detail error) error {
	return &Error{Cause: Damaged, Message: "the database is cut short or damaged, or is not one of matchd's" + restoreAdvice, Detail: detail}
}

// Unmarshal decodes a stored message, which the noun names if it is damaged.
func Unmarshal(noun string, encoded []byte, into proto.Message) error {
	if err := proto.Unmarshal(encoded, into); err != nil {
		return DamagedError(noun, err)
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
		return damagedFile(err)
	case Refused:
		return &Error{Cause: Refused, Message: "the database refused a statement; matchd verify shows whether it is damaged", Detail: err}
	default:
		return &Error{Cause: Unavailable, Message: "the database is unavailable; try again", Detail: err}
	}
}

func isClassified(err error) bool {
	_, isInvalid := errors.AsType[*problem.Error](err)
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
	case code == sqlite3.SQLITE_ERROR, primary == sqlite3.SQLITE_CONSTRAINT:
		return Refused
	case primary == sqlite3.SQLITE_CORRUPT, primary == sqlite3.SQLITE_NOTADB:
		return Damaged
	default:
		return Unavailable
	}
}

func postgresCause(sqlState string) Cause {
	const (
		diskFull       = "53100"
		dataCorrupted  = "XX001"
		indexCorrupted = "XX002"
		// The first two characters of an SQLSTATE are its class.
		dataException       = "22"
		constraintViolation = "23"
		syntaxOrAccessError = "42"
	)
	switch {
	case sqlState == diskFull:
		return DiskFull
	case sqlState == dataCorrupted, sqlState == indexCorrupted:
		return Damaged
	case strings.HasPrefix(sqlState, dataException),
		strings.HasPrefix(sqlState, constraintViolation),
		strings.HasPrefix(sqlState, syntaxOrAccessError):
		return Refused
	default:
		return Unavailable
	}
}
