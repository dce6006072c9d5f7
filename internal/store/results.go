package store

import (
	"context"
	"database/sql"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// List names one of the lists of a result. The names are stored.
type List string

// The lists of a result.
const (
	Assignments List = "assignments" // Assignment messages
	Hospitals   List = "hospitals"   // HospitalResult messages
	Rejections  List = "rejections"  // callback hospitals' rejection sets, as JSON
)

// itemsPerPart keeps a default page to a row or two.
const itemsPerPart = 2000

// Finish gives a match the state in its message, and the encoded items of its result, in one
// transaction. It reports false, and changes nothing, if the match has ended or is gone.
func (s *Store) Finish(ctx context.Context, match int64, message *pb.Match, result map[List][][]byte) (finished bool, err error) {
	err = s.write(ctx, func(tx *transaction) (err error) {
		finished, err = endMatch(ctx, tx, match, message.GetState(), message)
		if !finished {
			return err
		}
		for list, items := range result {
			var part []byte
			for i, item := range items {
				part = protowire.AppendBytes(part, item)
				if count := i + 1; len(part) < partBytes && count%itemsPerPart != 0 && count < len(items) {
					continue
				}
				if _, err := tx.ExecContext(ctx, `INSERT INTO result_parts (match_key, list, end_index, data) VALUES ($1, $2, $3, $4)`, match, string(list), i+1, part); err != nil {
					return err
				}
				part = part[:0]
			}
		}
		return nil
	})
	return finished && err == nil, err
}

// Items returns a page of one list of a result, and the position of the next page, or 0.
func (s *Store) Items(ctx context.Context, match int64, list List, page Page) (items [][]byte, next int64, err error) {
	p := pager{Page: page}
	parts := page.Size/itemsPerPart + 3
	unread := parts
	err = forEachRow(ctx, s.reader, func(rows *sql.Rows) error {
		unread--
		var end int64
		var data []byte
		if err := rows.Scan(&end, &data); err != nil {
			return err
		}
		var part [][]byte
		for len(data) > 0 {
			item, n := protowire.ConsumeBytes(data)
			if n < 0 {
				return damaged("result", protowire.ParseError(n))
			}
			part = append(part, item)
			data = data[n:]
		}
		items = slices.Grow(items, min(len(part), page.Size))
		for i, item := range part {
			if position := end - int64(len(part)-1-i); position > page.After {
				if !p.admit(position, len(item)) {
					return errEnoughRows
				}
				items = append(items, item)
			}
		}
		return nil
	}, `SELECT end_index, data FROM result_parts WHERE match_key = $1 AND list = $2 AND end_index > $3 ORDER BY end_index LIMIT $4`,
		match, string(list), page.After, parts)
	if unread == 0 && p.next == 0 { // parts of large items ran out before the page was full
		p.next = p.last
	}
	return items, p.next, err
}
