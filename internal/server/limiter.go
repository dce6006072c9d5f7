package server

import (
	"sync"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/store/database"
)

// concurrencyLimiter counts the calls in progress in each group, and refuses one too many. The zero value is ready for use.
type concurrencyLimiter struct {
	mu         sync.Mutex
	inProgress map[int64]int64
}

// groupOf returns the group of a host's or a participant's calls, or 0 for anyone else's.
func groupOf(caller auth.Caller) int64 {
	switch {
	case caller.Host != nil:
		return caller.Host.Key
	case caller.Link != nil:
		return -caller.Link.Participant.Key
	default:
		return 0
	}
}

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

// sharedLimiter counts the calls in progress against one limit, of which no caller can take all. The zero value is ready for use.
//
// A caller is let in only while it has fewer calls than some multiple of the places that are free. So one who is alone
// gets most of the limit, each further one gets most of what is left, and a caller with no call is refused only when none is.
type sharedLimiter struct {
	mu       sync.Mutex
	total    int64
	byCaller map[string]int64
	byTenant map[database.Tenant]int64
}

// acquire counts a call until release is called, or refuses it at once.
func (l *sharedLimiter) acquire(caller auth.Identity, limit limits.Limit) (release func(), err error) {
	l.mu.Lock()
	defer l.mu.Unlock()

	free := limit.Value - l.total
	if free <= 0 {
		return nil, &limits.Error{Limit: limit, Busy: true}
	}
	if caller.IsKnown() && l.byCaller[caller.Name]/weightOf(caller.Role) >= free {
		return nil, &limits.Error{Limit: limit, Busy: true, Place: "this caller has its share"}
	}
	const weightOfTenant = 3 // which gives one that is alone three quarters, however many keys it has
	if caller.Tenant.HasNeighbours && l.byTenant[caller.Tenant.ID]/weightOfTenant >= free {
		return nil, &limits.Error{Limit: limit, Busy: true, Place: "this tenant has its share"}
	}

	if l.byCaller == nil {
		l.byCaller = map[string]int64{}
		l.byTenant = map[database.Tenant]int64{}
	}
	l.total++
	l.byCaller[caller.Name]++
	l.byTenant[caller.Tenant.ID]++
	return func() { l.release(caller.Name, caller.Tenant.ID) }, nil
}

// weightOf gives an operator who is alone seven eighths of a limit, and anyone else half.
func weightOf(role auth.Role) int64 {
	if role == auth.Operator {
		return 7
	}
	return 1
}

func (l *sharedLimiter) release(caller string, tenant database.Tenant) {
	l.mu.Lock()
	defer l.mu.Unlock()

	l.total--
	l.byTenant[tenant]--
	l.byCaller[caller]--
	if l.byCaller[caller] == 0 {
		delete(l.byCaller, caller)
	}
}
