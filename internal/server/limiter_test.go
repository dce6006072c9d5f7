package server

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
)

func TestNoCallerGetsAllOfALimit(t *testing.T) {
	var limiter sharedLimiter
	var releases []func()
	takeAll := func(role auth.Role, name string) (taken int) {
		for {
			release, err := limiter.acquire(auth.Identity{Role: role, Name: name}, limits.Limit{Value: 64})
			if err != nil {
				return taken
			}
			releases = append(releases, release)
			taken++
		}
	}
	got := []int{takeAll(auth.Reader, "a"), takeAll(auth.Reader, "b"), takeAll(auth.Operator, "c"), takeAll(auth.Reader, "d")}
	if want := []int{32, 16, 14, 1}; !slices.Equal(got, want) {
		t.Errorf("they got %v, want %v", got, want)
	}

	for _, release := range releases {
		release()
	}
	if got := takeAll(auth.Operator, "anonymous"); got != 64 {
		t.Errorf("with no keys to tell callers apart, they got %d", got)
	}
}
