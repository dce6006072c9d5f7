package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/reload"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/tenants"
)

// Keys knows callers by the keys in some files, which it reloads as they change; by what a provider of sign-ins says of them; and by
// the tokens in a store.
type Keys struct {
	// Each of these is nil if the server has none.
	operators, readers *reload.Value[keySet]
	tenants            *reload.Value[*tenants.List]
	Provider           *Provider

	store *store.Store
}

// Files names the files of keys. Each is optional.
type Files struct{ Operators, Readers, Tenants string }

// NewKeys reads the files.
func NewKeys(files Files, tokens *store.Store, log *zap.Logger) (keys *Keys, err error) {
	keys = &Keys{store: tokens}
	if files.Operators != "" {
		keys.operators, err = reload.New(log, parseKeys, files.Operators)
		if err != nil {
			return nil, fmt.Errorf("--api-keys-file: %w", err)
		}
		if len(keys.operators.Get()) == 0 {
			return nil, fmt.Errorf("--api-keys-file: %s holds no key; write one on each line", files.Operators)
		}
	}
	if files.Readers != "" {
		keys.readers, err = reload.New(log, parseKeys, files.Readers)
		if err != nil {
			return nil, fmt.Errorf("--results-keys-file: %w", err)
		}
	}
	if files.Tenants != "" {
		parse := func(content [][]byte) (*tenants.List, error) { return tenants.Parse(content[0]) }
		keys.tenants, err = reload.New(log, parse, files.Tenants)
		if err != nil {
			return nil, fmt.Errorf("--tenants-file: %w", err)
		}
	}
	return keys, nil
}

// Tenants implements Authenticator.
func (k *Keys) Tenants() *tenants.List { return k.tenants.Get() }

// Authenticate implements Authenticator.
func (k *Keys) Authenticate(ctx context.Context, authorization string) (Identity, error) {
	secret, isBearer := secretIn(authorization)
	if !isBearer {
		return Identity{}, ErrUnauthenticated
	}

	list := k.Tenants()
	hash := sha256.Sum256([]byte(secret))
	name := "key:" + fingerprint(hash)
	key, isTenants := list.Key(hash)
	switch {
	case k.readers.Get()[hash]: // first, so that a key in both files gets the lesser role
		return identityIn(list, database.DefaultTenant, Reader, name)
	case k.operators.Get()[hash]:
		return identityIn(list, database.DefaultTenant, Operator, name)
	case isTenants && !key.ExpiresAt.IsZero() && time.Now().After(key.ExpiresAt):
		return Identity{}, fmt.Errorf("%w; this key expired at %s", ErrUnauthenticated, key.ExpiresAt.Format(time.RFC3339))
	case isTenants:
		return identityIn(list, key.Tenant, roleNamed(key.Role), strings.TrimSpace(name+" "+key.Name))
	case strings.HasPrefix(secret, tokenPrefix):
		return identifyHost(ctx, k.store, list, secret)
	case strings.HasPrefix(secret, linkPrefix):
		return identifyParticipant(ctx, k.store, list, secret)
	case k.Provider != nil && strings.HasPrefix(secret, sessionPrefix):
		return k.identifySession(ctx, list, hash)
	case k.Provider != nil && strings.Count(secret, ".") == 2:
		person, err := k.Provider.verifyBearer(ctx, secret)
		if err != nil {
			return Identity{}, err
		}
		return identifyPerson(list, person)
	default:
		return Identity{}, ErrUnauthenticated
	}
}

// identityIn refuses whoever belongs to a tenant that the server no longer has.
func identityIn(list *tenants.List, id database.Tenant, role Role, name string) (Identity, error) {
	tenant, isListed := list.Find(id)
	if !isListed {
		return Identity{}, ErrUnauthenticated
	}
	return Identity{Role: role, Name: name, Tenant: tenant}, nil
}

func secretIn(authorization string) (secret string, isBearer bool) {
	scheme, secret, _ := strings.Cut(authorization, " ")
	return strings.TrimSpace(secret), strings.EqualFold(scheme, "Bearer")
}

func identifyHost(ctx context.Context, hosts *store.Store, list *tenants.List, token string) (Identity, error) {
	hash := sha256.Sum256([]byte(token))
	host, found, err := hosts.HostByToken(ctx, hash[:])
	if err != nil {
		return Identity{}, fmt.Errorf("looking up a host token: %w", err)
	}
	if !found {
		return Identity{}, ErrUnauthenticated
	}
	identity, err := identityIn(list, host.Tenant, Host, "token:"+fingerprint(hash))
	identity.Host = &host
	return identity, err
}

func identifyParticipant(ctx context.Context, links *store.Store, list *tenants.List, token string) (Identity, error) {
	hash := sha256.Sum256([]byte(token))
	link, found, err := links.LinkByToken(ctx, hash[:])
	if err != nil {
		return Identity{}, fmt.Errorf("looking up a link: %w", err)
	}
	if !found {
		return Identity{}, ErrUnauthenticated
	}
	identity, err := identityIn(list, link.Tenant, Participant, "link:"+fingerprint(hash))
	identity.Link = &link
	return identity, err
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

// Each kind of token has a prefix, so that a wrong API key costs no look-up in the database.
const (
	tokenPrefix   = "host_"
	linkPrefix    = "link_"
	sessionPrefix = "session_"
)

// NewToken returns a host token, and the hash to store.
func NewToken() (token string, hash []byte) { return newSecret(tokenPrefix) }

// NewLink returns the token of a participant's link, and the hash to store.
func NewLink() (token string, hash []byte) { return newSecret(linkPrefix) }

// NewKey returns an API key, and the hash to list.
func NewKey() (key string, hash []byte) { return newSecret("key_") }

// newSecret has 128 random bits or more.
func newSecret(prefix string) (secret string, hash []byte) {
	secret = prefix + rand.Text()
	sum := sha256.Sum256([]byte(secret))
	return secret, sum[:]
}
