// Package auth says who is calling, and what each role may do. A call is denied unless its caller's role allows it.
package auth

import (
	"context"
	"errors"
	"strings"

	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/seasons"
	"github.com/matchd/matchd/internal/tenants"
)

// The reasons for which a caller is refused.
var (
	ErrUnauthenticated = errors.New(`send "Authorization: Bearer" with a valid API key or host token`)
	ErrDenied          = errors.New("a host token is good only for its own hospital's queries in its own match")
	ErrResultsOnly     = errors.New("this key can only read matches, their results and their explanations")
	ErrOwnPageOnly     = errors.New("a participant's link is good only for their own page")
	ErrNoAccess        = errors.New("you have signed in, but have no access")
	ErrProviderAway    = errors.New("the provider of sign-ins cannot be reached; try again")
	ErrForeignOrigin   = errors.New("a server with no API keys takes no request from a web page on another origin, " +
		"or under a host name other than localhost")
)

// Role is what kind of caller someone is.
type Role uint8

// The roles. The zero value is the one that may do least, so a caller who was never identified gets nothing.
const (
	Stranger Role = iota
	Operator
	Reader      // of results
	Host        // of one callback hospital in one match
	Participant // one doctor or hospital in one season
)

// Identity is what a credential shows.
type Identity struct {
	Role Role
	// Name is for the log: "anonymous"; "key:" or "token:" and the start of the credential's SHA-256; or "person:" and who signed in.
	Name string
	// Host is the hospital that the role Host speaks for.
	Host *matches.Host
	// Link is whom the role Participant is.
	Link *seasons.Link
	// Tenant is whose things the caller sees.
	Tenant tenants.Tenant
}

const anonymous = "anonymous"

// Authenticator turns the Authorization header of a call into an identity. It is safe for concurrent use.
type Authenticator interface {
	// Authenticate returns ErrUnauthenticated for a credential that it does not know.
	Authenticate(ctx context.Context, authorization string) (Identity, error)
	// Tenants returns the server's tenants, as they are now.
	Tenants() *tenants.List
}

// Open makes everyone an operator, unless they send the token of a link, or a host token that is no longer good. It is for a
// server that has no keys.
type Open struct{ Hosts *store.Store }

// Authenticate implements Authenticator.
func (o Open) Authenticate(ctx context.Context, authorization string) (Identity, error) {
	secret, isBearer := secretIn(authorization)
	if isBearer && strings.HasPrefix(secret, linkPrefix) {
		return identifyParticipant(ctx, o.Hosts, nil, secret)
	}
	anyone := Identity{Role: Operator, Name: anonymous, Tenant: tenants.Tenant{ID: database.DefaultTenant}}
	if isBearer && strings.HasPrefix(secret, tokenPrefix) {
		// A host whose token was replaced must stop. One whose token is good may still do all that anyone may.
		host, err := identifyHost(ctx, o.Hosts, nil, secret)
		if err != nil {
			return Identity{}, err
		}
		anyone.Host = host.Host
	}
	return anyone, nil
}

// Tenants implements Authenticator.
func (Open) Tenants() *tenants.List { return nil }

// IsKnown reports whether a caller can be told from the others, as none can on a server with no keys.
func (i Identity) IsKnown() bool { return i.Name != anonymous }

// String returns the role as the file of tenants and the API spell it.
func (r Role) String() string {
	return [...]string{"stranger", tenants.OperatorRole, tenants.ResultsRole, "host", "participant"}[r]
}

// roleNamed gives an unknown name no rights.
func roleNamed(name string) Role {
	return map[string]Role{tenants.OperatorRole: Operator, tenants.ResultsRole: Reader}[name]
}
