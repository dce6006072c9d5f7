// Package auth says who is calling: an operator with an API key, a reader of results with a key of that kind,
// or a callback hospital with its token.
package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/reload"
	"github.com/matchd/matchd/internal/store"
)

// The reasons for which a caller is refused.
var (
	ErrUnauthenticated = errors.New(`send "Authorization: Bearer" with a valid API key or host token`)
	ErrDenied          = errors.New("a host token is good only for its own hospital's queries in its own match")
	ErrResultsOnly     = errors.New("this key can only read matches, their results and their explanations")
	ErrForeignOrigin   = errors.New("a server with no API keys takes no request from a web page on another origin, " +
		"or under a host name other than localhost")
)

// Guard checks credentials.
type Guard struct {
	keys        *reload.Value[keySet] // nil if the server has none, and lets everyone in
	resultsKeys *reload.Value[keySet] // nil if the server has none
	store       *store.Store
}

// keySet holds hashes, so that the time of a look-up says nothing about a key.
type keySet map[[sha256.Size]byte]bool

// NewGuard returns a guard for the keys in two files, of which the second is optional. If the first path is empty,
// it lets everyone in.
func NewGuard(keysFile, resultsKeysFile string, hosts *store.Store, log *zap.Logger) (*Guard, error) {
	if keysFile == "" {
		return &Guard{store: hosts}, nil
	}

	keys, err := reload.New(log, parseKeys, keysFile)
	if err != nil {
		return nil, fmt.Errorf("--api-keys-file: %w", err)
	}
	if len(keys.Get()) == 0 {
		return nil, fmt.Errorf("--api-keys-file: %s holds no key; write one on each line", keysFile)
	}
	guard := &Guard{keys: keys, store: hosts}
	if resultsKeysFile != "" {
		guard.resultsKeys, err = reload.New(log, parseKeys, resultsKeysFile)
		if err != nil {
			return nil, fmt.Errorf("--results-keys-file: %w", err)
		}
	}
	return guard, nil
}

// parseKeys takes a key from each line that is neither blank nor a comment.
func parseKeys(files [][]byte) (keySet, error) {
	const byteOrderMark = "\ufeff" // which some editors write
	text := strings.TrimPrefix(string(files[0]), byteOrderMark)

	keys := keySet{}
	for line := range strings.Lines(text) {
		key := strings.TrimSpace(line)
		if key == "" || strings.HasPrefix(key, "#") {
			continue
		}
		keys[sha256.Sum256([]byte(key))] = true
	}
	return keys, nil
}

// Caller is who makes a call.
type Caller struct {
	// Name is for the log: "anonymous", or "key:" or "token:" and the start of the credential's SHA-256.
	Name    string
	Address string
	// Host is the one hospital that the caller may speak for, or nil for the holder of a key.
	Host *store.Host
	// ReadsResultsOnly marks the holder of a results key, even one that is also listed as an operator's.
	ReadsResultsOnly bool

	// These let Recheck identify the caller again.
	guard         *Guard
	authorization string
}

// Identify returns the caller who sent an Authorization header. With an error it returns an anonymous
// caller, for the log.
func (g *Guard) Identify(ctx context.Context, authorization, address string) (Caller, error) {
	caller := Caller{Name: "anonymous", Address: address, guard: g, authorization: authorization}
	if g.keys == nil {
		return caller, nil
	}

	scheme, secret, _ := strings.Cut(authorization, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return caller, ErrUnauthenticated
	}
	secret = strings.TrimSpace(secret)
	hash := sha256.Sum256([]byte(secret))

	caller.ReadsResultsOnly = g.resultsKeys != nil && g.resultsKeys.Get()[hash]
	if caller.ReadsResultsOnly || g.keys.Get()[hash] {
		caller.Name = "key:" + fingerprint(hash)
		return caller, nil
	}

	if !strings.HasPrefix(secret, tokenPrefix) {
		return caller, ErrUnauthenticated
	}
	host, found, err := g.store.HostByToken(ctx, hash[:])
	if err != nil {
		return caller, err
	}
	if !found {
		return caller, ErrUnauthenticated
	}
	caller.Name = "token:" + fingerprint(hash)
	caller.Host = &host
	return caller, nil
}

// fingerprint returns the first eight hexadecimal digits of a hash, which tell credentials apart in the log.
func fingerprint(hash [sha256.Size]byte) string { return hex.EncodeToString(hash[:4]) }

// Recheck returns an error if the caller's credential has been revoked. Calls that last use it as they go.
func (c Caller) Recheck(ctx context.Context) error {
	if c.guard == nil {
		return ErrUnauthenticated
	}
	now, err := c.guard.Identify(ctx, c.authorization, c.Address)
	if err == nil && now.ReadsResultsOnly && !c.ReadsResultsOnly {
		return ErrResultsOnly
	}
	return err
}

// IsOperator reports whether the caller may do anything.
func (c Caller) IsOperator() bool { return c.Host == nil && !c.ReadsResultsOnly }

// MaySpeakFor returns ErrDenied if the caller is the host of another hospital or match.
func (c Caller) MaySpeakFor(matchID, hospital string) error {
	if c.Host != nil && (c.Host.MatchID != matchID || c.Host.Hospital != hospital) {
		return ErrDenied
	}
	return nil
}

// tokenPrefix starts every host token, so that a wrong API key costs no look-up in the database.
const tokenPrefix = "host_"

// NewToken returns a host token of 128 random bits or more, and the hash to store.
func NewToken() (token string, hash []byte) {
	token = tokenPrefix + rand.Text()
	sum := sha256.Sum256([]byte(token))
	return token, sum[:]
}

type callerKey struct{}

// WithCaller returns a context that carries a caller.
func WithCaller(ctx context.Context, caller Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// CallerOf returns the context's caller.
func CallerOf(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}
