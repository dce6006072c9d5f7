// Package access says who is calling: an operator with an API key, or a callback hospital with its token.
package access

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/server/reload"
	"github.com/matchd/matchd/internal/store"
)

// The refusals.
var (
	ErrUnauthenticated = errors.New(`send "Authorization: Bearer" with a valid API key or host token`)
	ErrDenied          = errors.New("a host token is good only for its own hospital's queries in its own match")
	ErrForeignOrigin   = errors.New("a server with no API keys takes no request from a web page on another origin, or under a host name other than localhost")
)

// Guard checks credentials.
type Guard struct {
	keys  *reload.Value[keySet] // nil if the server has none, and lets everyone in
	store *store.Store
}

// keySet holds hashes, so that the time of a look-up says nothing about a key.
type keySet map[[sha256.Size]byte]bool

// NewGuard returns a guard for the keys in a file, or one that lets everyone in if the path is empty.
func NewGuard(keysFile string, s *store.Store, log *zap.Logger) (g *Guard, err error) {
	g = (&Guard{store: s})
	if keysFile == "" {
		return g, nil
	}
	g.keys, err = reload.New(log, parseKeys, keysFile)
	if err != nil {
		return nil, fmt.Errorf("--api-keys-file: %w", err)
	}
	if len(g.keys.Get()) == 0 {
		return nil, fmt.Errorf("--api-keys-file: %s holds no key; write one on each line", keysFile)
	}
	return g, nil
}

// parseKeys takes a key from each line that is neither blank nor a comment.
func parseKeys(files [][]byte) (keySet, error) {
	keys := keySet{}
	for line := range strings.Lines(strings.TrimPrefix(string(files[0]), "\ufeff")) {
		if key := strings.TrimSpace(line); key != "" && !strings.HasPrefix(key, "#") {
			keys[sha256.Sum256([]byte(key))] = true
		}
	}
	return keys, nil
}

// Caller is who makes a call.
type Caller struct {
	// Name is for the log: "anonymous", or "key:" or "token:" and the start of the credential's SHA-256.
	Name    string
	Address string
	// Host is the one hospital that the caller may speak for, or nil for an operator.
	Host *store.Host

	guard         *Guard
	authorization string
}

// Identify returns the caller who sent an Authorization header.
func (g *Guard) Identify(ctx context.Context, authorization, address string) (Caller, error) {
	caller := Caller{Name: "anonymous", Address: address, guard: g, authorization: authorization}
	if g.keys == nil {
		return caller, nil
	}
	scheme, secret, _ := strings.Cut(authorization, " ")
	secret = strings.TrimSpace(secret)
	if !strings.EqualFold(scheme, "Bearer") {
		return caller, ErrUnauthenticated
	}
	hash := sha256.Sum256([]byte(secret))
	if g.keys.Get()[hash] {
		caller.Name = "key:" + hex.EncodeToString(hash[:4])
		return caller, nil
	}
	if !strings.HasPrefix(secret, tokenPrefix) {
		return caller, ErrUnauthenticated
	}
	host, found, err := g.store.HostByToken(ctx, hash[:])
	if !found {
		return caller, cmp.Or(err, ErrUnauthenticated)
	}
	caller.Name = "token:" + hex.EncodeToString(hash[:4])
	caller.Host = &host
	return caller, nil
}

// Recheck returns an error if the caller's credential has been revoked. Calls that last use it as they go.
func (c Caller) Recheck(ctx context.Context) error {
	if c.guard == nil {
		return ErrUnauthenticated
	}
	_, err := c.guard.Identify(ctx, c.authorization, c.Address)
	return err
}

// MaySpeakFor returns ErrDenied if the caller is the host of another hospital or match.
func (c Caller) MaySpeakFor(matchID, hospital string) error {
	if c.Host != nil && (c.Host.MatchID != matchID || c.Host.Hospital != hospital) {
		return ErrDenied
	}
	return nil
}

const tokenPrefix = "host_"

// NewToken returns a host token of 128 random bits or more, and the hash to store.
func NewToken() (token string, hash []byte) {
	token = tokenPrefix + rand.Text()
	sum := sha256.Sum256([]byte(token))
	return token, sum[:]
}

type callerKey struct{}

// WithCaller returns a context that carries a caller.
func WithCaller(ctx context.Context, c Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, c)
}

// CallerOf returns the context's caller.
func CallerOf(ctx context.Context) Caller {
	c, _ := ctx.Value(callerKey{}).(Caller)
	return c
}
