// Package limits holds the bounds on what a request may cost, each with the flag that sets it.
package limits

import "fmt"

// Limit is one bound.
type Limit struct {
	Flag  string // without its dashes; empty where no flag sets it
	What  string // what it counts, in the plural
	Value int64
	// OnlyDefault lets a run ask for a budget above Value.
	OnlyDefault bool
}

// Check returns an *Error if n is past the limit.
func (l Limit) Check(n int64) error {
	if n > l.Value {
		return &Error{Limit: l}
	}
	return nil
}

// Budget returns what a run gets of a limit that is also its default, given what it asks for or 0.
func (l Limit) Budget(asked int64) int64 {
	if asked == 0 {
		return l.Value
	}
	if l.OnlyDefault {
		return asked
	}
	return min(asked, l.Value)
}

// Error says that a limit was passed.
type Error struct {
	Limit Limit
	Place string // optional
	// Busy says that the limit is on work in progress, so the same request may succeed later.
	Busy bool
}

func (e *Error) Error() string {
	message := fmt.Sprintf("past the limit of %d %s", e.Limit.Value, e.Limit.What)
	if e.Limit.Flag != "" {
		message += " (--" + e.Limit.Flag + ")"
	}
	if e.Place != "" {
		return e.Place + ": " + message
	}
	return message
}

// Limits is every bound on a request's content.
type Limits struct {
	RequestBytes, InstanceBytes, ImportBytes Limit
	Doctors, Hospitals, Callbacks, Entries   Limit
	IDBytes, Tags, TableRows                 Limit
	Queries, SearchSteps, RepairSteps        Limit
}

// Default returns limits within which a market of a million doctors fits.
func Default() Limits {
	limit := func(flag, what string, value int64) Limit { return Limit{Flag: flag, What: what, Value: value} }
	return Limits{
		RequestBytes:  limit("max-request-bytes", "bytes in one request or message, after decompression", 384<<20),
		InstanceBytes: limit("max-instance-bytes", "bytes in all parts of an upload", 1<<30),
		ImportBytes:   limit("max-import-bytes", "bytes of spreadsheets, after unzipping", 256<<20),
		Doctors:       limit("max-doctors", "doctors", 2_000_000),
		Hospitals:     limit("max-hospitals", "hospitals", 500_000),
		Callbacks:     limit("max-callbacks", "callback hospitals", 10_000),
		Entries:       limit("max-entries", "entries in all rankings, values, tags, sets and spreadsheet cells", 60_000_000),
		IDBytes:       limit("max-id-bytes", "bytes in an id or a tag", 256),
		Tags:          limit("max-tags", "tags on one doctor", 64),
		TableRows:     limit("max-table-rows", "sets in one table oracle", 100_000),
		Queries:       limit("max-queries", "queries in one run", 20_000_000),
		SearchSteps:   limit("max-search-steps", "steps of exact search in one run", 500_000_000),
		RepairSteps:   limit("max-repair-steps", "steps of the search for a stable matching in one run", 1_000_000_000),
	}
}

// Local returns the limits for files that users read on their own machines: on size, only what the
// 32-bit indices need. Spreadsheets keep a bound, since a small workbook can unzip to any size. A budget
// may be as large as asked.
func Local() Limits {
	l := Default()
	for _, limit := range []*Limit{&l.Doctors, &l.Hospitals, &l.Callbacks, &l.Entries, &l.IDBytes, &l.Tags, &l.TableRows} {
		limit.Value = Most
	}
	l.ImportBytes.Value = 1 << 30
	l.Queries.OnlyDefault = true
	l.SearchSteps.OnlyDefault = true
	l.RepairSteps.OnlyDefault = true
	for _, limit := range l.All() {
		limit.Flag = "" // the flags are the server's
	}
	return l
}

// Most is the greatest number of doctors, hospitals or entries that a market can index.
const Most = 1<<31 - 1

// All returns every limit, for flags to set.
func (l *Limits) All() []*Limit {
	return []*Limit{
		&l.RequestBytes, &l.InstanceBytes, &l.ImportBytes, &l.Doctors, &l.Hospitals, &l.Callbacks, &l.Entries,
		&l.IDBytes, &l.Tags, &l.TableRows, &l.Queries, &l.SearchSteps, &l.RepairSteps,
	}
}
