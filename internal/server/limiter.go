package server

import (
	"sync"

	"github.com/matchd/matchd/internal/limits"
)

// concurrencyLimiter counts the calls in progress in each group, and refuses one too many. A group is one of
// the constants below, or the key of a host, which is always positive. The zero value is ready for use.
type concurrencyLimiter struct {
	mu         sync.Mutex
	inProgress map[int64]int64
}

const (
	// sharedGroup counts the calls that no other group does.
	sharedGroup int64 = 0
	// publicGroup counts the calls that need no credential, so that strangers cannot crowd out anyone else.
	publicGroup int64 = -1
)

// acquire counts a call into a group until release is called, or refuses it at once if the group is at its limit.
func (l *concurrencyLimiter) acquire(group int64, limit limits.Limit) (release func(), err error) {
	l.mu.Lock()
	defer l.mu.Unlock()

	if l.inProgress[group] >= limit.Value {
		return nil, &limits.Error{Limit: limit, Busy: true}
	}
	if l.inProgress == nil {
		l.inProgress = map[int64]int64{}
	}
	l.inProgress[group]++
	return func() { l.release(group) }, nil
}

func (l *concurrencyLimiter) release(group int64) {
	l.mu.Lock()
	defer l.mu.Unlock()

	l.inProgress[group]--
	if l.inProgress[group] == 0 {
		delete(l.inProgress, group)
	}
}
