package store

import (
	"context"
	"database/sql"
)

// transaction is a write in progress.
type transaction struct {
	*sql.Tx
	// now is when it began, by the clock that all replicas share.
	now int64
	// changed is what subscribers are told once the transaction commits.
	changed []change
	// deletes says that it deletes confidential content, which is to be erased.
	deletes bool
}

// markChanged has a topic's subscribers woken if the transaction commits.
func (tx *transaction) markChanged(topic Topic) {
	tx.changed = append(tx.changed, change{topic: topic})
}

// handOver is markChanged for a write to the journal, whose entries this process's subscribers are given.
func (tx *transaction) handOver(topic Topic, entries []*journalEntry) {
	tx.changed = append(tx.changed, change{topic: topic, written: &committedWrite{entries: entries, at: tx.now}})
}

// write calls body in a transaction, which it commits unless body returns an error.
func (s *Store) write(ctx context.Context, body func(*transaction) error) error {
	err := s.commit(ctx, body)
	if CauseOf(err) == DiskFull && s.config.OnDiskFull != nil {
		s.config.OnDiskFull()
	}
	return err
}

func (s *Store) commit(ctx context.Context, body func(*transaction) error) error {
	sqlTx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return classify(ctx, err)
	}
	defer func() { _ = sqlTx.Rollback() }() // which does nothing after a commit

	tx := &transaction{Tx: sqlTx, now: s.clock.now()}
	if err := body(tx); err != nil {
		return classify(ctx, err)
	}
	if err := s.notifyReplicas(ctx, tx); err != nil {
		return classify(ctx, err)
	}
	if err := tx.Commit(); err != nil {
		return classify(ctx, err)
	}

	if tx.deletes {
		s.logHoldsDeleted.Store(true)
	}
	s.notifier.publish(tx.changed...)
	return nil
}

// notifyReplicas tells other replicas of a transaction's changes. PostgreSQL holds the notifications back
// until the commit. Each names its sender and then its topic, which is what relayNotifications expects.
func (s *Store) notifyReplicas(ctx context.Context, tx *transaction) error {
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
