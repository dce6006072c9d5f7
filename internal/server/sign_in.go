package server

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/service"
)

const (
	signInCookie  = "matchd_sign_in"
	sessionCookie = "matchd_session"
	// sessionHeader must come with the session's cookie. A page on another origin can make a browser send the cookie, but not this.
	sessionHeader = "Matchd-Session"

	returnPath = "/auth/callback"
)

// authorizationOf returns a request's credential.
func authorizationOf(r *http.Request) string {
	if authorization := r.Header.Get("Authorization"); authorization != "" {
		return authorization
	}
	if session, err := r.Cookie(sessionCookie); err == nil && r.Header.Get(sessionHeader) != "" {
		return "Bearer " + session.Value
	}
	return ""
}

// signIn is the routes by which a person signs in to the console.
type signIn struct {
	*interceptor
	keys *auth.Keys
	home string // ends with a slash
}

func (s *server) registerSignIn(mux *http.ServeMux) {
	keys, _ := s.authenticator.(*auth.Keys)
	hasProvider := s.config.OIDC.ClientID != ""
	mux.Handle("GET /auth/methods", serveJSON(fmt.Appendf(nil, `{"provider":%t}`, hasProvider)))
	if hasProvider {
		routes := &signIn{interceptor: s.interceptor, keys: keys, home: strings.TrimSuffix(s.config.PublicURL, "/") + "/"}
		mux.HandleFunc("GET /auth/sign-in", routes.begin)
		mux.HandleFunc("GET "+returnPath, routes.finish)
		mux.HandleFunc("POST /auth/sign-out", routes.end)
	}
}

func (s *signIn) returnURL() string { return strings.TrimSuffix(s.home, "/") + returnPath }

func (s *signIn) begin(w http.ResponseWriter, r *http.Request) {
	providerURL, secret, err := s.keys.BeginSignIn(r.Context(), s.returnURL())
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	s.setCookie(w, signInCookie, secret, 15*time.Minute)
	http.Redirect(w, r, providerURL, http.StatusSeeOther)
}

func (s *signIn) finish(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	back := auth.Return{URL: s.returnURL(), State: query.Get("state"), Code: query.Get("code")}
	if begun, err := r.Cookie(signInCookie); err == nil {
		back.Secret = begun.Value
	}
	s.setCookie(w, signInCookie, "", -time.Second)
	if query.Has("error") { // Its text is not shown, since anyone can write it into a link.
		s.refuse(w, r, fmt.Errorf("%w: the provider did not let you in", auth.ErrNoAccess))
		return
	}

	token, identity, err := s.keys.FinishSignIn(r.Context(), back)
	if err != nil {
		if tooMany := s.guesses.fail(r.RemoteAddr, "code "+back.Code, s.config.FailedSignIns); tooMany != nil {
			err = tooMany
		}
		s.refuse(w, r, err)
		return
	}
	s.log.Info("signed in", auth.Caller{Identity: identity, Address: r.RemoteAddr}.LogFields()...)
	s.setCookie(w, sessionCookie, token, s.config.OIDC.SessionLifetime)
	http.Redirect(w, r, s.home, http.StatusSeeOther)
}

func (s *signIn) end(w http.ResponseWriter, r *http.Request) {
	if session, err := r.Cookie(sessionCookie); err == nil && r.Header.Get(sessionHeader) != "" {
		if err := s.keys.SignOut(r.Context(), session.Value); err != nil {
			s.refuse(w, r, err)
			return
		}
		s.setCookie(w, sessionCookie, "", -time.Second)
	}
	w.WriteHeader(http.StatusNoContent)
}

func (s *signIn) setCookie(w http.ResponseWriter, name, value string, lifetime time.Duration) {
	home, _ := url.Parse(s.home) // which has been checked
	w.Header().Set("Cache-Control", "no-store")
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // it is secure wherever the server is
		Name: name, Value: value, Path: home.Path, MaxAge: int(lifetime.Seconds()),
		HttpOnly: true, Secure: home.Scheme == "https", SameSite: http.SameSiteLaxMode,
	})
}

// refuse tells a person why, and shows the way back.
func (s *signIn) refuse(w http.ResponseWriter, r *http.Request, err error) {
	refusal := service.Status(err, maxRESTStatusBytes)
	s.log.Info("sign-in refused", zap.String("from", r.RemoteAddr), zap.Error(err))
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.WriteHeader(runtime.HTTPStatusFromCode(refusal.Code()))
	const page = `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>matchd</title>` +
		`<h1>You are not signed in</h1><p>The reason: %s.</p><p><a href="%s">Back to matchd</a></p></html>`
	_, _ = fmt.Fprintf(w, page, html.EscapeString(refusal.Message()), html.EscapeString(s.home))
}
