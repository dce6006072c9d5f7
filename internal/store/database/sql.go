package database

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Querier is a pool or a transaction.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// statementCache is a querier that prepares each statement once. It is for the few that run for every batch of queries.
type statementCache struct {
	db         *sql.DB
	statements sync.Map // from a statement's text to its *sql.Stmt
}

func (c *statementCache) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	statement, isKnown := c.statements.Load(query)
	if !isKnown {
		prepared, err := c.db.PrepareContext(ctx, query) // closed with the database
		if err != nil {
			return nil, err
		}
		statement, _ = c.statements.LoadOrStore(query, prepared)
	}
	return statement.(*sql.Stmt).QueryContext(ctx, args...)
}

// ErrEnoughRows is what a callback of ForEachRow returns to stop early with no error.
var ErrEnoughRows = errors.New("enough rows")

// ForEachRow runs a query and calls readRow for each of its rows.
func ForEachRow(ctx context.Context, q Querier, readRow func(*sql.Rows) error, query string, args ...any) error {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return classify(ctx, err)
	}
	defer func() { _ = rows.Close() }()

	for rows.Next() {
		err := readRow(rows)
		if errors.Is(err, ErrEnoughRows) {
			return nil
		}
		if err != nil && ctx.Err() == nil && !isClassified(err) {
			return DamagedError("row", err) // the row has been fetched, so a value in it is of the wrong type
		}
		if err != nil {
			return classify(ctx, err)
		}
	}
	return classify(ctx, rows.Err())
}

// QueryColumn runs a query that selects one column, and returns its values.
func QueryColumn[T int64 | []byte](ctx context.Context, q Querier, query string, args ...any) ([]T, error) {
	var values []T
	readRow := func(rows *sql.Rows) error {
		var value T
		if err := rows.Scan(&value); err != nil {
			return err
		}
		values = append(values, value)
		return nil
	}
	if err := ForEachRow(ctx, q, readRow, query, args...); err != nil {
		return nil, err
	}
	return values, nil
}

// QueryNumber runs a statement that selects or returns one number, such as a key or a count. It gives 0 if there is no row.
func QueryNumber(ctx context.Context, q Querier, statement string, args ...any) (int64, error) {
	numbers, err := QueryColumn[int64](ctx, q, statement, args...)
	if len(numbers) == 0 {
		return 0, err
	}
	return numbers[0], nil
}

// FindsRow runs a statement that selects or returns a key, and reports whether there was such a row.
func FindsRow(ctx context.Context, q Querier, statement string, args ...any) (bool, error) {
	keys, err := QueryColumn[int64](ctx, q, statement, args...)
	return len(keys) > 0, err
}

// InsertRows runs an INSERT for many rows, some at a time. The rows stand between the statement's two halves.
func (tx *Tx) InsertRows(ctx context.Context, before, after string, rows [][]any) error {
	for some := range slices.Chunk(rows, RowsPerStatement) {
		values := make([]string, len(some))
		for i, row := range some {
			values[i] = "(" + Placeholders(len(row), 1+i*len(row)) + ")"
		}
		if _, err := tx.ExecContext(ctx, before+" VALUES "+strings.Join(values, ", ")+" "+after, slices.Concat(some...)...); err != nil {
			return err
		}
	}
	return nil
}

// RowsPerStatement bounds the rows that one statement names, so that a large batch stays far below either
// database's limit on parameters.
const RowsPerStatement = 64

// Placeholders lists count parameters, numbered from first on. For example, Placeholders(2, 3) is "$3, $4".
func Placeholders(count, first int) string {
	list := make([]string, count)
	for i := range list {
		list[i] = "$" + strconv.Itoa(first+i)
	}
	return strings.Join(list, ", ")
}

// Flag returns a truth as it is stored.
func Flag(isSet bool) int64 {
	if isSet {
		return 1
	}
	return 0
}
