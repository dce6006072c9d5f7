package store

import (
	"context"
	"strconv"
	"sync"
	"time"
)

// Topic is something that changes.
type Topic string

// StateOf is the topic of a match's state, and of its hosts' tokens.
func StateOf(match int64) Topic { return Topic("state " + strconv.FormatInt(match, 10)) }

// ProgressOf is the topic of a running match's counts.
func ProgressOf(match int64) Topic { return Topic("progress " + strconv.FormatInt(match, 10)) }

// QueriesFor is the topic of a host's being asked something, or having answered some of it.
func QueriesFor(host int64) Topic { return Topic("queries " + strconv.FormatInt(host, 10)) }

// AnswersFrom is the topic of a host's having answered all that it was asked.
func AnswersFrom(host int64) Topic { return Topic("answers " + strconv.FormatInt(host, 10)) }

// notifier wakes this process's subscribers. A wake-up carries nothing, so a slow one holds no memory.
type notifier struct {
	// sender is a random name that tells this process's PostgreSQL notifications from other replicas'.
	sender string

	mu          sync.Mutex
	subscribers map[Topic]map[*Subscription]bool
}

// Subscription is an interest in some topics. Subscribe, read the database, and then Wait.
type Subscription struct {
	notifier *notifier
	topics   []Topic
	wake     chan struct{}
}

// Subscribe starts a subscription, which must be closed.
func (s *Store) Subscribe(topics ...Topic) *Subscription {
	h := &s.notifier
	sub := &Subscription{notifier: h, topics: topics, wake: make(chan struct{}, 1)}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.subscribers == nil {
		h.subscribers = map[Topic]map[*Subscription]bool{}
	}
	for _, topic := range topics {
		if h.subscribers[topic] == nil {
			h.subscribers[topic] = map[*Subscription]bool{}
		}
		h.subscribers[topic][sub] = true
	}
	return sub
}

// lookAgainAfter is the safety net under a notification that was lost.
const lookAgainAfter = 5 * time.Second

// Wait returns when a topic may have changed, or with the context's cause.
func (s *Subscription) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-s.wake:
	case <-time.After(lookAgainAfter):
	}
	return nil
}

// Wake ends the current Wait, or the next.
func (s *Subscription) Wake() {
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

func (h *notifier) publish(topics ...Topic) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, topic := range topics {
		for sub := range h.subscribers[topic] {
			sub.Wake()
		}
	}
}

func (h *notifier) publishAll() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, subs := range h.subscribers {
		for sub := range subs {
			sub.Wake()
		}
	}
}
