package database

import (
	"context"
	"strconv"
	"sync"
	"time"
)

// Topic names something in the database whose changes can be waited for.
type Topic string

// StateOf is the topic of a match's state, and of its hosts' tokens.
func StateOf(matchKey int64) Topic { return Topic("state " + strconv.FormatInt(matchKey, 10)) }

// ProgressOf is the topic of a running match's counts.
func ProgressOf(matchKey int64) Topic { return Topic("progress " + strconv.FormatInt(matchKey, 10)) }

// QueriesFor is the topic of a host's being asked something, or having answered some of it.
func QueriesFor(hostKey int64) Topic { return Topic("queries " + strconv.FormatInt(hostKey, 10)) }

// AnswersFrom is the topic of a host's having answered all that it was asked.
func AnswersFrom(hostKey int64) Topic { return Topic("answers " + strconv.FormatInt(hostKey, 10)) }

// change is one topic's news.
type change struct {
	topic   Topic
	written *committedWrite // if this process wrote it to the journal
}

// notifier wakes this process's subscribers. However slow a subscriber is, it holds one write at most.
type notifier struct {
	// sender is a random name that tells this process's PostgreSQL notifications from other replicas'.
	sender string

	mu          sync.Mutex
	subscribers map[Topic]map[*Subscription]bool
}

// Subscription is an interest in some topics. To miss no change, subscribe first, then read the
// database, and then Wait.
type Subscription struct {
	notifier *notifier
	topics   []Topic
	wake     chan struct{} // holds at most one pending wake-up
	Handover handover
}

// Subscribe starts a subscription, which must be closed.
func (s *DB) Subscribe(topics ...Topic) *Subscription {
	n := &s.notifier
	sub := &Subscription{notifier: n, topics: topics, wake: make(chan struct{}, 1)}

	n.mu.Lock()
	defer n.mu.Unlock()
	if n.subscribers == nil {
		n.subscribers = map[Topic]map[*Subscription]bool{}
	}
	for _, topic := range topics {
		if n.subscribers[topic] == nil {
			n.subscribers[topic] = map[*Subscription]bool{}
		}
		n.subscribers[topic][sub] = true
	}
	return sub
}

// pollInterval is the longest that Wait waits, so that a lost notification only delays a subscriber.
const pollInterval = 5 * time.Second

// Wait returns when a topic may have changed, or with the context's cause.
func (s *Subscription) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-s.wake:
	case <-time.After(pollInterval):
	}
	return nil
}

// Wake ends the current Wait, or the next.
func (s *Subscription) Wake() { s.wakeWith(nil) }

func (s *Subscription) wakeWith(w *committedWrite) {
	s.Handover.put(w)
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Close ends the subscription.
func (s *Subscription) Close() {
	s.notifier.mu.Lock()
	defer s.notifier.mu.Unlock()
	for _, topic := range s.topics {
		delete(s.notifier.subscribers[topic], s)
		if len(s.notifier.subscribers[topic]) == 0 {
			delete(s.notifier.subscribers, topic)
		}
	}
}

// publish wakes the subscribers to some topics.
func (n *notifier) publish(changes ...change) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, change := range changes {
		for sub := range n.subscribers[change.topic] {
			sub.wakeWith(change.written)
		}
	}
}

// publishAll wakes every subscriber.
func (n *notifier) publishAll() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, subs := range n.subscribers {
		for sub := range subs {
			sub.Wake()
		}
	}
}
