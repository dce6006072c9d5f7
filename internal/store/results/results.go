// Package results keeps the lists that a match ends with.
package results

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// Results is the table of results.
type Results struct{ *matches.Matches }

// Each list of a result is stored in parts, one to a row. A part is a run of length-prefixed items. Items have
// positions from 1, and a part's end_index is the position of its last.

// List names one of the lists of a result. The names are stored.
type List string

// The lists of a result.
const (
	Assignments List = "assignments" // Assignment messages
	Hospitals   List = "hospitals"   // HospitalResult messages
	Rejections  List = "rejections"  // callback hospitals' rejection sets, as JSON
	Warnings    List = "warnings"    // Problem messages, which earlier releases did not write
	Simulation  List = "simulation"  // one Simulation message, without its doctors
	Odds        List = "odds"        // DoctorOdds messages
)

// itemsPerPart keeps a page of the default size to a row or two.
const itemsPerPart = 2000

// Finish gives a run's match the state in a message, and the encoded items of its result, in one transaction.
// It reports false, and changes nothing, if the match has ended or is gone. Any run may give the result, but only
// the one that holds the lease may fail the match, which may have been retried since.
func (s *Results) Finish(ctx context.Context, run *matches.Match, message *pb.Match, result map[List][][]byte) (finished bool, err error) {
	const holdsLease = `SELECT key FROM matches WHERE key = $1 AND attempt = $2 AND state = $3`
	err = s.Write(ctx, "store a result", func(tx *database.Tx) error {
		held, err := database.FindsRow(ctx, tx, holdsLease+s.ForUpdate, run.Key, run.Attempt, matches.StateRunning)
		if err != nil {
			return err
		}
		if !held && message.GetState() != pb.State_STATE_SUCCEEDED {
			return nil
		}
		isCurrent, err := database.FindsRow(ctx, tx, `SELECT key FROM matches WHERE key = $1 AND reopenings = $2`+s.ForUpdate, run.Key,
			run.Reopenings)
		if err != nil || !isCurrent { // The result may rest on an answer that has been taken back.
			return err
		}
		finished, err = matches.EndMatch(ctx, tx, run, message.GetState(), message)
		if err != nil {
			return err
		}
		if !finished {
			return nil
		}

		for list, items := range result {
			if err := insertList(ctx, tx, run.Key, list, items); err != nil {
				return err
			}
		}
		const countBytes = `UPDATE matches SET stored_bytes = stored_bytes +
			(SELECT coalesce(sum(length(data)), 0) FROM result_parts WHERE match_key = $1) WHERE key = $1`
		_, err = tx.ExecContext(ctx, countBytes, run.Key)
		return err
	})
	if err != nil {
		return false, err
	}
	return finished, nil
}

func insertList(ctx context.Context, tx *database.Tx, matchKey int64, list List, items [][]byte) error {
	const insert = `INSERT INTO result_parts (match_key, list, end_index, data, checksum) VALUES ($1, $2, $3, $4, $5)`

	var part []byte
	for i, item := range items {
		part = protowire.AppendBytes(part, item)
		position := i + 1
		endsPart := len(part) >= database.PartBytes || position%itemsPerPart == 0 || position == len(items)
		if !endsPart {
			continue
		}

		sum := resultChecksum(matchKey, list, int64(position), part)
		if _, err := tx.ExecContext(ctx, insert, matchKey, string(list), position, part, sum); err != nil {
			return err
		}
		part = part[:0]
	}
	return nil
}

// Items returns a page of one list of a result, and the position of the next page, or 0.
func (s *Results) Items(ctx context.Context, matchKey int64, list List, page database.Page) (items [][]byte, next int64, err error) {
	const query = `SELECT end_index, data, checksum FROM result_parts
		WHERE match_key = $1 AND list = $2 AND end_index > $3 ORDER BY end_index LIMIT $4`

	// Besides its whole parts, a page may start in one part and end in another, and a third shows whether more follows.
	maxParts := page.Size/itemsPerPart + 3
	partsRead := 0
	paging := database.Pager{Page: page}

	readRow := func(rows *sql.Rows) error {
		var lastPosition int64
		var data, sum []byte
		if err := rows.Scan(&lastPosition, &data, &sum); err != nil {
			return err
		}
		if err := database.VerifyChecksum("result", sum, resultChecksum(matchKey, list, lastPosition, data)); err != nil {
			return err
		}
		part, err := splitPart(data)
		if err != nil {
			return err
		}
		partsRead++

		items = slices.Grow(items, min(len(part), page.Size))
		firstPosition := lastPosition - int64(len(part)) + 1
		if firstPosition > page.After+int64(len(items))+1 {
			return database.DamagedError("result", errors.New("a part of it is missing"))
		}
		for i, item := range part {
			position := firstPosition + int64(i)
			if position <= page.After {
				continue
			}
			if !paging.Admit(position, len(item)) {
				return database.ErrEnoughRows
			}
			items = append(items, item)
		}
		return nil
	}
	if err := database.ForEachRow(ctx, s.Reader, readRow, query, matchKey, string(list), page.After, maxParts); err != nil {
		return nil, 0, err
	}

	// Parts of large items hold fewer than itemsPerPart, so the rows can run out before the page or the list does.
	if partsRead == maxParts && paging.Next == 0 {
		return items, paging.Last, nil
	}
	return items, paging.Next, nil
}

// splitPart returns a part's items, which point into it.
func splitPart(part []byte) ([][]byte, error) {
	var items [][]byte
	for len(part) > 0 {
		item, length := protowire.ConsumeBytes(part)
		if length < 0 {
			return nil, database.DamagedError("result", protowire.ParseError(length))
		}
		items = append(items, item)
		part = part[length:]
	}
	return items, nil
}

func resultChecksum(matchKey int64, list List, endIndex int64, data []byte) []byte {
	return database.Checksum([]int64{matchKey, endIndex}, []byte(list), data)
}
