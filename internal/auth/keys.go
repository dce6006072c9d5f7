package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/reload"
	"github.com/matchd/matchd/internal/store"
)

// Keys knows callers by the keys in some files, which it reloads as they change, and by the hosts' tokens in a store.
type Keys struct {
	operators *reload.Value[keySet]
	readers   *reload.Value[keySet] // nil if the server has none
	store     *store.Store
}

// NewKeys reads the keys in two files, of which the second is optional.
func NewKeys(operatorsFile, readersFile string, hosts *store.Store, log *zap.Logger) (*Keys, error) {
	operators, err := reload.New(log, parseKeys, operatorsFile)
	if err != nil {
		return nil, fmt.Errorf("--api-keys-file: %w", err)
	}
	if len(operators.Get()) == 0 {
		return nil, fmt.Errorf("--api-keys-file: %s holds no key; write one on each line", operatorsFile)
	}
	keys := &Keys{operators: operators, store: hosts}
	if readersFile != "" {
		keys.readers, err = reload.New(log, parseKeys, readersFile)
		if err != nil {
			return nil, fmt.Errorf("--results-keys-file: %w", err)
		}
	}
	return keys, nil
}

// Authenticate implements Authenticator.
func (k *Keys) Authenticate(ctx context.Context, authorization string) (Identity, error) {
	secret, isBearer := secretIn(authorization)
	if !isBearer {
		return Identity{}, ErrUnauthenticated
	}
	hash := sha256.Sum256([]byte(secret))
	switch {
	case k.readers != nil && k.readers.Get()[hash]: // first, so that a key in both files gets the lesser role
		return Identity{Role: Reader, Name: "key:" + fingerprint(hash)}, nil
	case k.operators.Get()[hash]:
		return Identity{Role: Operator, Name: "key:" + fingerprint(hash)}, nil
	case !strings.HasPrefix(secret, tokenPrefix):
		return Identity{}, ErrUnauthenticated
	}

	return identifyHost(ctx, k.store, secret)
}

func secretIn(authorization string) (secret string, isBearer bool) {
	scheme, secret, _ := strings.Cut(authorization, " ")
	return strings.TrimSpace(secret), strings.EqualFold(scheme, "Bearer")
}

func identifyHost(ctx context.Context, hosts *store.Store, token string) (Identity, error) {
	hash := sha256.Sum256([]byte(token))
	host, found, err := hosts.HostByToken(ctx, hash[:])
	if err != nil {
		return Identity{}, fmt.Errorf("looking up a host token: %w", err)
	}
	if !found {
		return Identity{}, ErrUnauthenticated
	}
	return Identity{Role: Host, Name: "token:" + fingerprint(hash), Host: &host}, nil
}

// keySet holds hashes, so that the time of a look-up says nothing about a key.
type keySet map[[sha256.Size]byte]bool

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

// fingerprint returns the first eight hexadecimal digits of a hash, which tell credentials apart in the log.
func fingerprint(hash [sha256.Size]byte) string { return hex.EncodeToString(hash[:4]) }

// tokenPrefix starts every host token, so that a wrong API key costs no look-up in the database.
const tokenPrefix = "host_"

// NewToken returns a host token of 128 random bits or more, and the hash to store.
func NewToken() (token string, hash []byte) {
	token = tokenPrefix + rand.Text()
	sum := sha256.Sum256([]byte(token))
	return token, sum[:]
}
