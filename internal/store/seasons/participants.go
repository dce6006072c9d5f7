package seasons

import (
	"context"
	"database/sql"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
)

// Participant is a participant's row, with their latest entries and what they are shown.
type Participant struct {
	Key int64
	// OwnerKey is the participant whose entries count for this one: the first of their family, or else themselves.
	OwnerKey int64
	// Message has only what is their own row's.
	Message *pb.Participant
	// These have no message while there is none.
	Ranking, Reply Entry
	// Outcome is nil until they are in a round that is published. A list has its words only if its Selection asks.
	Outcome *pb.Outcome
	// Mail is read only by a list.
	Mail *pb.MailStatus
}

// IsHospital tells a hospital from a doctor.
func (p *Participant) IsHospital() bool { return p.Message.Hospital != nil }

// ID returns the doctor's or the hospital's.
func (p *Participant) ID() string { return p.Message.GetDoctor() + p.Message.GetHospital() }

const (
	ownerOfRow         = `coalesce(p.owner_key, p.key)`
	participantColumns = `p.key, p.season_key, ` + ownerOfRow + `, p.message, p.checksum, places, places_checksum,
		coalesce(ranking.key, 0), ranking.message, ranking.checksum, coalesce(reply.key, 0), reply.message, reply.checksum,
		coalesce(reply.counted_in, 0)`
	wordsColumns = `, words, words_checksum`
	latestEntry  = `(SELECT max(key) FROM entries WHERE owner_key = ` + ownerOfRow
	// The kinds are 0 and 1 for a ranking, by whose it is, and 2 for a reply.
	participantTables = ` FROM participants p LEFT JOIN outcomes ON outcomes.participant_key = p.key
		LEFT JOIN entries ranking ON ranking.key = ` + latestEntry + ` AND kind = p.is_hospital)
		LEFT JOIN entries reply ON reply.key = ` + latestEntry + ` AND kind = 2) `
)

// scanParticipant reads participantColumns, then wordsColumns or two NULLs, and then any others.
func scanParticipant(rows *sql.Rows, others ...any) (*Participant, error) {
	p := &Participant{Message: &pb.Participant{}}
	var seasonKey int64
	var message, sum, places, placesSum, words, wordsSum []byte
	var ranking, reply entryRow
	fields := []any{&p.Key, &seasonKey, &p.OwnerKey, &message, &sum, &places, &placesSum,
		&ranking.key, &ranking.message, &ranking.checksum, &reply.key, &reply.message, &reply.checksum, &reply.countedIn, &words, &wordsSum}
	err := rows.Scan(append(fields, others...)...)
	if err == nil {
		err = decode("participant", message, sum, database.Checksum([]int64{seasonKey}, message), p.Message)
	}
	if err == nil {
		p.Ranking, err = ranking.decode(p.OwnerKey)
	}
	if err == nil {
		p.Reply, err = reply.decode(p.OwnerKey)
	}
	if err == nil && placesSum != nil {
		p.Outcome = &pb.Outcome{}
		err = decode("outcome", places, placesSum, database.Checksum([]int64{p.Key}, places), p.Outcome)
	}
	if err == nil && p.Outcome != nil && (words != nil || wordsSum != nil) {
		rest := &pb.Outcome{}
		err = decode("outcome", words, wordsSum, database.Checksum([]int64{p.Key}, words), rest)
		proto.Merge(p.Outcome, rest)
	}
	return p, err
}

// Participant returns one with all that they are shown, and their season, in one read.
func (s *Seasons) Participant(ctx context.Context, key int64) (*Participant, *Season, error) {
	return readParticipant(ctx, s.Prepared, key)
}

// Participant is Seasons.Participant within a write.
func (tx *Tx) Participant(ctx context.Context, key int64) (*Participant, error) {
	p, _, err := readParticipant(ctx, tx, key)
	return p, err
}

// AsParticipant calls body while a season stays as it is, and nobody else answers for one participant or their family.
func (s *Seasons) AsParticipant(ctx context.Context, link Link, body func(*Tx, *Participant) error) error {
	return s.Write(ctx, "store an answer", func(tx *database.Tx) error {
		if s.IsPostgres() { // SQLite has one writer. The read that follows sees whatever these waited for.
			const lock = `SELECT key FROM participants WHERE key = (SELECT ` + ownerOfRow + ` FROM participants p WHERE key = $1)
				AND season_key = (SELECT key FROM seasons WHERE key = $2 FOR SHARE) FOR NO KEY UPDATE`
			if _, err := tx.ExecContext(ctx, lock, link.Participant.Key, link.Season.Key); err != nil {
				return err
			}
		}
		p, season, err := readParticipant(ctx, tx, link.Participant.Key)
		if err != nil {
			return err
		}
		if p.Message.GetErased() {
			return ErrErased
		}
		return body(&Tx{Tx: tx, Season: season, store: s}, p)
	})
}

// ErrErased refuses what was under way for someone as they were erased.
var ErrErased = &database.Error{Cause: database.NotFound, Message: "this participant has been erased"}

const (
	withSeasonColumns = participantColumns + wordsColumns + `, ` + seasonColumns
	withSeasonTables  = participantTables + `JOIN seasons ON seasons.key = p.season_key `
)

// scanWithSeason reads withSeasonColumns, and then any others.
func scanWithSeason(rows *sql.Rows, others ...any) (*Participant, *Season, error) {
	var row seasonRow
	p, err := scanParticipant(rows, append(row.fields(), others...)...)
	if err != nil {
		return nil, nil, err
	}
	season, err := row.decode()
	return p, season, err
}

func readParticipant(ctx context.Context, q database.Querier, key int64) (p *Participant, season *Season, _ error) {
	const query = `SELECT ` + withSeasonColumns + withSeasonTables + `WHERE p.key = $1`
	readRow := func(rows *sql.Rows) (err error) {
		p, season, err = scanWithSeason(rows)
		return err
	}
	if err := database.ForEachRow(ctx, q, readRow, query, key); err != nil {
		return nil, nil, err
	}
	if p == nil {
		return nil, nil, errDeleted
	}
	return p, season, nil
}

// Selection says how much of a season's list of participants is needed. Its zero value is everyone, without their outcomes' words.
type Selection struct {
	// After is a position, which is a key.
	After int64
	// IDs, if there are any, says that only those who have them are needed, with their families. The list may have others too.
	IDs       []string
	WithWords bool
}

func (s Selection) query(seasonKey int64) (query string, args []any) {
	words := `, NULL, NULL`
	if s.WithWords {
		words = wordsColumns
	}
	query = `SELECT ` + participantColumns + words + `, mail.kind, coalesce(mail.state, 0), coalesce(mail.error, '')` + participantTables +
		`LEFT JOIN outbox mail ON mail.key = (SELECT max(key) FROM outbox WHERE outbox.participant_key = p.key)
		WHERE p.season_key = $1 AND p.key > $2`
	args = []any{seasonKey, s.After}
	if len(s.IDs) > 0 && len(s.IDs) <= database.RowsPerStatement { // Naming both kinds lets the index find the ids.
		query += ` AND ` + ownerOfRow + ` IN (SELECT coalesce(owner_key, key) FROM participants
			WHERE season_key = $1 AND is_hospital IN (0, 1) AND id IN (` + database.Placeholders(len(s.IDs), len(args)+1) + `))`
		for _, id := range s.IDs {
			args = append(args, []byte(id))
		}
	}
	return query + ` ORDER BY p.key`, args
}

// EachParticipant calls visit for each of a selection, until that returns false.
func (s *Seasons) EachParticipant(ctx context.Context, seasonKey int64, selection Selection, visit func(*Participant) bool) error {
	query, args := selection.query(seasonKey)
	readRow := func(rows *sql.Rows) error {
		var kind sql.NullInt32
		var state int64
		var failure string
		p, err := scanParticipant(rows, &kind, &state, &failure)
		if err != nil {
			return err
		}
		if kind.Valid {
			failure = strings.ToValidUTF8(failure, "?")
			p.Mail = &pb.MailStatus{Kind: pb.MailKind(kind.Int32), Sent: state == mailSent, Failed: state == mailFailed, Error: failure}
		}
		if !visit(p) {
			return database.ErrEnoughRows
		}
		return nil
	}
	return database.ForEachRow(ctx, s.Reader, readRow, query, args...)
}

// Participants returns a selection, as they stood at one moment.
func (s *Seasons) Participants(ctx context.Context, seasonKey int64, selection Selection) (all []*Participant, _ error) {
	err := s.EachParticipant(ctx, seasonKey, selection, func(p *Participant) bool {
		all = append(all, p)
		return true
	})
	return all, err
}

// AddParticipants stores some, with any ranking that each comes with, and sets their keys. A family must come together.
func (tx *Tx) AddParticipants(ctx context.Context, added []*Participant) error {
	if len(added) == 0 {
		return nil
	}
	rows := make([][]any, len(added))
	for i, p := range added {
		message, err := encode(p.Message)
		if err != nil {
			return err
		}
		rows[i] = []any{tx.Key, database.Flag(p.IsHospital()), []byte(p.ID()), message, database.Checksum([]int64{tx.Key}, message)}
	}
	if err := tx.InsertRows(ctx, `INSERT INTO participants (season_key, is_hospital, id, message, checksum)`, "", rows); err != nil {
		return err
	}

	// Keys rise in the order of the rows, and nobody else adds to this season meanwhile.
	keys, err := database.QueryColumn[int64](ctx, tx,
		`SELECT key FROM participants WHERE season_key = $1 ORDER BY key DESC LIMIT $2`, tx.Key, len(added))
	if err != nil {
		return err
	}
	keyOfDoctor := map[string]int64{}
	for i, p := range added {
		p.Key = keys[len(keys)-1-i]
		p.OwnerKey = p.Key
		if !p.IsHospital() {
			keyOfDoctor[p.ID()] = p.Key
		}
	}

	var rankings []Entry
	for _, p := range added {
		if family := p.Message.GetFamily(); len(family) > 0 && family[0] != p.ID() {
			p.OwnerKey = keyOfDoctor[family[0]]
			if _, err := tx.ExecContext(ctx, `UPDATE participants SET owner_key = $2 WHERE key = $1`, p.Key, p.OwnerKey); err != nil {
				return err
			}
		}
		if p.Ranking.Entry != nil {
			rankings = append(rankings, Entry{Entry: p.Ranking.Entry, OwnerKey: p.OwnerKey})
		}
	}
	return tx.Append(ctx, rankings...)
}

// SaveParticipant stores a participant's message.
func (tx *Tx) SaveParticipant(ctx context.Context, p *Participant) error {
	message, err := encode(p.Message)
	if err != nil {
		return err
	}
	const update = `UPDATE participants SET message = $2, checksum = $3 WHERE key = $1`
	_, err = tx.ExecContext(ctx, update, p.Key, message, database.Checksum([]int64{tx.Key}, message))
	return err
}

// SaveOutcomes stores what each of some participants is shown. The words stand apart, so that a list need not read them.
func (tx *Tx) SaveOutcomes(ctx context.Context, participants []*Participant) error {
	var rows [][]any
	for _, p := range participants {
		o := p.Outcome
		places, err := encode(&pb.Outcome{Assignment: o.GetAssignment(), Offered: o.GetOffered()})
		if err != nil {
			return err
		}
		words, err := encode(&pb.Outcome{Result: o.GetResult(), Reasons: o.GetReasons(), Waiting: o.GetWaiting(), Roster: o.GetRoster()})
		if err != nil {
			return err
		}
		rows = append(rows, []any{p.Key, places, database.Checksum([]int64{p.Key}, places), words, database.Checksum([]int64{p.Key}, words)})
	}
	return tx.InsertRows(ctx, `INSERT INTO outcomes (participant_key, places, places_checksum, words, words_checksum)`,
		`ON CONFLICT (participant_key) DO UPDATE SET places = excluded.places, places_checksum = excluded.places_checksum,
		words = excluded.words, words_checksum = excluded.words_checksum`, rows)
}

// Erase stores a participant, a roster and some outcomes that have lost that participant's labels, and deletes their links and mail.
func (tx *Tx) Erase(ctx context.Context, p *Participant, roster *pb.Roster, retold []*Participant) error {
	tx.Deletes = true
	if err := tx.SaveParticipant(ctx, p); err != nil {
		return err
	}
	if err := tx.SetRoster(ctx, roster); err != nil {
		return err
	}
	if err := tx.SaveOutcomes(ctx, retold); err != nil {
		return err
	}
	if err := tx.RevokeLinks(ctx, p); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, `DELETE FROM outbox WHERE participant_key = $1`, p.Key)
	return err
}
