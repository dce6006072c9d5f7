package database

import (
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// A run and its hosts' streams are often in one process, and each waits for what the other writes to the journal.
// Reading that back would take a fifth of a match's time, so a commit hands its entries to the subscribers that it
// wakes. They are handed over only once they are durable. A subscriber that is handed nothing reads the database.

// committedWrite is the entries of one committed write.
type committedWrite struct {
	Entries []*JournalEntry
	At      int64
}

// handover holds a write for a subscriber, as long as nothing else has woken it.
type handover struct {
	mu      sync.Mutex
	isWoken bool
	only    *committedWrite
}

// put notes a wake-up, with the write that caused it or nil.
func (h *handover) put(w *committedWrite) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.isWoken {
		h.only = nil // this is a second cause, so the subscriber must read the database
	} else {
		h.only = w
	}
	h.isWoken = true
}

// Take returns the write that was the only cause of waking since the last call, or nil.
func (h *handover) Take() *committedWrite {
	h.mu.Lock()
	defer h.mu.Unlock()
	w := h.only
	h.only = nil
	h.isWoken = false
	return w
}

// JournalEntry is a query or an answer, ready to be written.
type JournalEntry struct {
	HostKey int64
	// Key is that of the query's row. A query is given it when it is written, unless the row was there already.
	Key                   int64
	ID, Encoded, Checksum []byte
	// One of these is set, for the handover.
	Query  *pb.Query
	Answer *pb.Answer
}
