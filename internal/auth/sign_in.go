package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/coreos/go-oidc/v3/oidc"
	"go.uber.org/zap"
	"golang.org/x/oauth2"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/sessions"
	"github.com/matchd/matchd/internal/tenants"
)

// A person signs in by the code flow, with PKCE. Their browser keeps one secret meanwhile, from which the state, the nonce and the
// verifier all follow, so any replica can finish what another began. The provider's tokens never reach the browser.

// ErrStaleSignIn says that a browser came back from a sign-in that it had not begun.
var ErrStaleSignIn = errors.New("this sign-in took too long, or began in another tab or browser; sign in again")

func derive(secret, purpose string) string {
	hash := sha256.Sum256([]byte(purpose + " " + secret))
	return hex.EncodeToString(hash[:])
}

func (p *Provider) flow(ctx context.Context, returnURL string) (*oauth2.Config, error) {
	found, err := p.discover(ctx)
	if err != nil {
		return nil, err
	}
	return &oauth2.Config{
		ClientID: p.config.ClientID, ClientSecret: p.secret.Get(), Endpoint: found.Endpoint(), RedirectURL: returnURL, Scopes: p.config.Scopes,
	}, nil
}

// BeginSignIn returns where to send a browser, and the secret that it must bring back to returnURL.
func (k *Keys) BeginSignIn(ctx context.Context, returnURL string) (providerURL, secret string, _ error) {
	flow, err := k.Provider.flow(ctx, returnURL)
	if err != nil {
		return "", "", err
	}
	secret = rand.Text()
	nonce := oidc.Nonce(derive(secret, "nonce"))
	return flow.AuthCodeURL(derive(secret, "state"), nonce, oauth2.S256ChallengeOption(derive(secret, "verifier"))), secret, nil
}

// Return is what a browser brings back from the provider.
type Return struct{ URL, Secret, State, Code string }

// FinishSignIn starts a session, and returns its token.
func (k *Keys) FinishSignIn(ctx context.Context, r Return) (token string, _ Identity, _ error) {
	person, err := k.Provider.exchange(ctx, r)
	if err != nil {
		return "", Identity{}, err
	}
	identity, err := identifyPerson(k.Tenants(), person)
	if err != nil {
		return "", Identity{}, err
	}
	token, hash := newSecret(sessionPrefix)
	return token, identity, k.store.StartSession(ctx, hash, person, k.Provider.config.SessionLifetime)
}

func (p *Provider) exchange(ctx context.Context, r Return) (none sessions.Session, _ error) {
	if r.Secret == "" || r.State != derive(r.Secret, "state") {
		return none, ErrStaleSignIn
	}
	flow, err := p.flow(ctx, r.URL)
	if err != nil {
		return none, err
	}
	tokens, err := flow.Exchange(oidc.ClientContext(ctx, p.client), r.Code, oauth2.VerifierOption(derive(r.Secret, "verifier")))
	if refusal, isRefused := errors.AsType[*oauth2.RetrieveError](err); isRefused {
		return none, fmt.Errorf("%w: the provider refused the code, saying %s", ErrNoAccess, problem.Quote(refusal.ErrorCode))
	}
	if err != nil {
		p.log.Warn("cannot exchange a code with the provider", zap.Error(err))
		return none, ErrProviderAway
	}

	signed, _ := tokens.Extra("id_token").(string)
	verified, err := p.verify(ctx, signed, p.config.ClientID)
	if err != nil {
		return none, err
	}
	if verified.Nonce != derive(r.Secret, "nonce") {
		return none, ErrStaleSignIn
	}
	return p.personIn(verified)
}

// SignOut ends the session that a token belongs to.
func (k *Keys) SignOut(ctx context.Context, token string) error {
	hash := sha256.Sum256([]byte(token))
	return k.store.EndSession(ctx, hash[:])
}

func (k *Keys) identifySession(ctx context.Context, list *tenants.List, hash [sha256.Size]byte) (Identity, error) {
	person, found, err := k.store.SessionByToken(ctx, hash[:])
	if err != nil {
		return Identity{}, fmt.Errorf("looking up a session: %w", err)
	}
	if !found {
		return Identity{}, fmt.Errorf("%w; this session has ended", ErrUnauthenticated)
	}
	return identifyPerson(list, person)
}
