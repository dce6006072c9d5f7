package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/reload"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/sessions"
	"github.com/matchd/matchd/internal/tenants"
)

// OIDC says which OpenID Connect provider to trust, and how to read its claims. The flags of `matchd serve` describe each field.
type OIDC struct {
	Issuer, ClientID, ClientSecretFile, Audience string
	Scopes                                       []string
	TenantClaim, RoleClaim                       string
	OperatorRole, ResultsRole                    string
	SessionLifetime                              time.Duration
}

// Provider checks what an OpenID Connect provider has signed. It is safe for concurrent use.
type Provider struct {
	config OIDC
	secret *reload.Value[string] // nil for a public client
	log    *zap.Logger
	client *http.Client

	// The provider is found when it is first needed, so that a server starts, and takes keys, while it is away.
	mu        sync.Mutex
	found     *oidc.Provider
	keys      oidc.KeySet
	lastTried time.Time
}

// NewProvider makes no call.
func NewProvider(config OIDC, log *zap.Logger) (p *Provider, err error) {
	p = &Provider{config: config, log: log, client: &http.Client{Timeout: 10 * time.Second}}
	if config.ClientSecretFile != "" {
		trim := func(content [][]byte) (string, error) { return strings.TrimSpace(string(content[0])), nil }
		p.secret, err = reload.New(log, trim, config.ClientSecretFile)
		if err != nil {
			return nil, fmt.Errorf("--oidc-client-secret-file: %w", err)
		}
	}
	return p, nil
}

func (p *Provider) discover(ctx context.Context) (*oidc.Provider, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.found != nil {
		return p.found, nil
	}
	if time.Since(p.lastTried) < time.Second {
		return nil, ErrProviderAway
	}

	var document struct {
		KeysURL string `json:"jwks_uri"`
	}
	ctx = context.WithoutCancel(ctx) // Others wait for this too.
	found, err := oidc.NewProvider(oidc.ClientContext(ctx, p.client), p.config.Issuer)
	if err == nil {
		err = found.Claims(&document)
	}
	p.lastTried = time.Now()
	if err != nil {
		p.log.Warn("cannot find the provider of --oidc-issuer", zap.Error(err))
		return nil, ErrProviderAway
	}
	paced := &http.Client{Timeout: p.client.Timeout, Transport: pacedTransport{rate.NewLimiter(1, 5)}}
	p.keys = oidc.NewRemoteKeySet(oidc.ClientContext(context.Background(), paced), document.KeysURL)
	p.found = found
	return found, nil
}

// pacedTransport spares the provider, whose keys are fetched again for each token with a signature that none of them made.
type pacedTransport struct{ pace *rate.Limiter }

func (t pacedTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := t.pace.Wait(r.Context()); err != nil {
		return nil, err
	}
	return http.DefaultTransport.RoundTrip(r)
}

// signingAlgorithms leaves out those with a shared secret, and "none".
var signingAlgorithms = []string{
	oidc.RS256, oidc.RS384, oidc.RS512, oidc.ES256, oidc.ES384, oidc.ES512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.EdDSA,
}

// verify checks a token's signature, issuer, audience and times.
func (p *Provider) verify(ctx context.Context, token, audience string) (*oidc.IDToken, error) {
	if _, err := p.discover(ctx); err != nil {
		return nil, err
	}
	verifier := oidc.NewVerifier(p.config.Issuer, p.keys, &oidc.Config{ClientID: audience, SupportedSigningAlgs: signingAlgorithms})
	verified, err := verifier.Verify(ctx, token)
	switch {
	case err == nil:
		return verified, nil
	case strings.Contains(err.Error(), "fetching keys"): // The library gives this no type.
		p.log.Warn("cannot fetch the keys of --oidc-issuer", zap.Error(err))
		return nil, ErrProviderAway
	case errors.As(err, new(*oidc.TokenExpiredError)):
		return nil, fmt.Errorf("%w; this token has expired", ErrUnauthenticated)
	default:
		return nil, fmt.Errorf("%w; this token is refused: %s", ErrUnauthenticated, strings.TrimPrefix(err.Error(), "oidc: "))
	}
}

func (p *Provider) verifyBearer(ctx context.Context, token string) (sessions.Session, error) {
	verified, err := p.verify(ctx, token, cmp.Or(p.config.Audience, p.config.ClientID))
	if err != nil {
		return sessions.Session{}, err
	}
	return p.personIn(verified)
}

// claims is a token's JSON, of which only the provider knows the shape.
type claims map[string]any

// texts returns a claim that is text or a list of texts. A name with dots that is no claim itself is a path, as in realm_access.roles.
func (c claims) texts(name string) (texts []string) {
	switch value := c[name].(type) {
	case string:
		return []string{value}
	case []any:
		for _, item := range value {
			if text, isText := item.(string); isText {
				texts = append(texts, text)
			}
		}
		return texts
	}
	outer, inner, _ := strings.Cut(name, ".")
	if nested, isObject := c[outer].(map[string]any); isObject {
		return claims(nested).texts(inner)
	}
	return nil
}

func (p *Provider) personIn(token *oidc.IDToken) (sessions.Session, error) {
	var c claims
	if err := token.Claims(&c); err != nil {
		return sessions.Session{}, ErrUnauthenticated
	}

	// Only the subject is sure to be theirs alone, but nobody knows a colleague by it.
	person := sessions.Session{Tenant: database.DefaultTenant, Person: token.Subject}
	if names := slices.Concat(c.texts("email"), c.texts("preferred_username")); len(names) > 0 && names[0] != token.Subject {
		person.Person += " " + names[0]
	}
	switch roles := c.texts(p.config.RoleClaim); {
	case slices.Contains(roles, p.config.OperatorRole):
		person.Role = tenants.OperatorRole
	case slices.Contains(roles, p.config.ResultsRole):
		person.Role = tenants.ResultsRole
	default:
		return person, fmt.Errorf("%w: the claim %q has neither %q nor %q", ErrNoAccess, p.config.RoleClaim, p.config.OperatorRole,
			p.config.ResultsRole)
	}
	if p.config.TenantClaim != "" {
		named := c.texts(p.config.TenantClaim)
		if len(named) != 1 {
			return person, fmt.Errorf("%w: the claim %q must name one tenant", ErrNoAccess, p.config.TenantClaim)
		}
		person.Tenant = database.Tenant(named[0])
	}
	return person, nil
}

func identifyPerson(list *tenants.List, person sessions.Session) (Identity, error) {
	identity, err := identityIn(list, person.Tenant, roleNamed(person.Role), "person:"+person.Person)
	if err != nil {
		return Identity{}, fmt.Errorf("%w: this server has no tenant %s", ErrNoAccess, problem.Quote(string(person.Tenant)))
	}
	return identity, nil
}
