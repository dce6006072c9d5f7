package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// Tx is a write in progress.
type Tx struct {
	*sql.Tx
	// Now is when it began, by the clock that all replicas share.
	Now int64
	// changed is what subscribers are told once the transaction commits.
	changed []change
	// Deletes says that it deletes confidential content, which is to be erased.
	Deletes bool
}

// MarkChanged has a topic's subscribers woken if the transaction commits.
func (tx *Tx) MarkChanged(topic Topic) {
	tx.changed = append(tx.changed, change{topic: topic})
}

// HandOver is MarkChanged for a write to the journal, whose entries this process's subscribers are given.
func (tx *Tx) HandOver(topic Topic, entries []*JournalEntry) {
	tx.changed = append(tx.changed, change{topic: topic, written: &committedWrite{Entries: entries, At: tx.Now}})
}

// Write calls body in a transaction, which it commits unless body returns an error. If the database itself fails, the
// error's detail says what could not be done, such as "claim a match", since the driver's seldom shows that.
func (s *DB) Write(ctx context.Context, action string, body func(*Tx) error) error {
	err := s.commit(ctx, body)
	failure, isOfStore := errors.AsType[*Error](err)
	if !isOfStore || failure.Detail == nil {
		return err
	}
	if failure.Cause == DiskFull && s.Config.OnDiskFull != nil {
		s.Config.OnDiskFull()
	}
	return &Error{Cause: failure.Cause, Message: failure.Message, Detail: fmt.Errorf("cannot %s: %w", action, failure.Detail)}
}

func (s *DB) commit(ctx context.Context, body func(*Tx) error) error {
	sqlTx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return classify(ctx, err)
	}
	defer func() { _ = sqlTx.Rollback() }() // which does nothing after a commit

	tx := &Tx{Tx: sqlTx, Now: s.Clock.Now()}
	if err := body(tx); err != nil {
		return classify(ctx, err)
	}
	if err := s.notifyReplicas(ctx, tx); err != nil {
		return classify(ctx, err)
	}
	if err := tx.Commit(); err != nil {
		return classify(ctx, err)
	}

	if tx.Deletes {
		s.logHoldsDeleted.Store(true)
	}
	s.notifier.publish(tx.changed...)
	return nil
}

// notifyReplicas tells other replicas of a transaction's changes. PostgreSQL holds the notifications back
// until the commit. Each names its sender and then its topic, which is what relayNotifications expects.
func (s *DB) notifyReplicas(ctx context.Context, tx *Tx) error {
	if s.notify == "" || len(tx.changed) == 0 {
		return nil
	}

	payloads := make([]string, len(tx.changed))
	for i, change := range tx.changed {
		payloads[i] = s.notifier.sender + " " + string(change.topic)
	}
	_, err := tx.ExecContext(ctx, s.notify, payloads)
	return err
}
