package server

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
	"unicode/utf8"

	"google.golang.org/grpc"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/service"
	"github.com/matchd/matchd/internal/tracing"
)

// restGuard checks an HTTP request before the gateway gets it. The gateway decodes a body before the interceptor
// sees its call, so without this a stranger could make the server read and decode a body of any size.
type restGuard struct {
	*interceptor
	gateway *gateway
	// upload is the handler of UploadInstance.
	upload func(grpc.ServerStream) error
	// These count the requests in progress whose bodies may be large.
	largeBodies     sharedLimiter
	largeHostBodies concurrencyLimiter
}

// smallBodyBytes is the size up to which a body counts against no limit on concurrent calls.
const smallBodyBytes = 1 << 20

func (g *restGuard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")

	// Setting a deadline fails only on a connection that has closed, which the next read or write reports.
	controller := http.NewResponseController(w)
	w = &deadlineWriter{ResponseWriter: w, controller: controller, timeout: g.config.ClientTimeout}
	if r.ContentLength != 0 {
		_ = controller.SetReadDeadline(time.Now().Add(g.config.ClientTimeout))
	}

	caller, err := g.checkRequest(r)
	if err != nil {
		g.refuse(w, r, err)
		return
	}
	r = r.WithContext(tracing.WithParent(auth.WithCaller(r.Context(), caller), r.Header.Get(tracing.Header)))
	if r.Method == http.MethodPost && r.URL.Path == uploadPath {
		g.serveUpload(w, r, controller)
		return
	}
	release, err := g.admitBody(r, caller)
	if err != nil {
		g.refuse(w, r, err)
		return
	}
	defer release()

	share := g.newShare(caller)
	defer share.Release()
	body, err := readBody(r, g.config, caller.Role == auth.Operator, share)
	if err != nil {
		share.Release() // before the rest of the body is waited for
		g.refuse(w, r, err)
		return
	}
	r.Body = body

	// The deadline was for the body alone. Left in place, it would end a long solve or a watch.
	_ = controller.SetReadDeadline(time.Time{})
	ctx := withResponseHeader(memory.WithShare(r.Context(), share), w.Header())
	g.gateway.ServeHTTP(w, r.WithContext(ctx))
}

// checkRequest checks a request's origin, its credential and its URL, and returns its caller.
func (g *restGuard) checkRequest(r *http.Request) (auth.Caller, error) {
	if !g.config.hasKeys() {
		if err := g.checkOrigin(r); err != nil {
			return auth.Caller{}, err
		}
	}

	ctx, release := g.outage.bind(r.Context()) // a host's token is looked up in the database
	defer release()
	caller, err := g.identify(ctx, incomingCall{authorization: authorizationOf(r), address: r.RemoteAddr})
	if err != nil {
		return auth.Caller{}, withCause(ctx, err)
	}

	// Parts of the URL become strings in a message, which must be UTF-8.
	query, _ := url.QueryUnescape(r.URL.RawQuery) // a malformed escape is left for the gateway to refuse
	if !utf8.ValidString(r.URL.Path) || !utf8.ValidString(query) {
		return auth.Caller{}, problem.Malformed.Says("must be percent-encoded UTF-8").In("URL")
	}
	return caller, nil
}

// checkOrigin refuses a request that a web page on another origin may be behind: a browser says so, or the Host is a
// name that an attacker could have pointed at this machine.
func (g *restGuard) checkOrigin(r *http.Request) error {
	target := url.URL{Host: r.Host}
	switch {
	case g.config.localOnly() && !isLoopback(target.Hostname()):
		return fmt.Errorf("%w; this one is for %s, as through a proxy, which would open it to others, so give it keys with --api-keys-file",
			auth.ErrForeignOrigin, problem.Quote(target.Hostname()))
	case g.isForeign(r):
		return fmt.Errorf("%w; --allow-origins lets a named origin in", auth.ErrForeignOrigin)
	default:
		return nil
	}
}

// isForeign reports whether a browser says that a page on another origin sent a request, unless that origin is allowed.
func (g *restGuard) isForeign(r *http.Request) bool {
	if comesFrom(r, g.config.AllowOrigins) {
		return false
	}

	if site := r.Header.Get("Sec-Fetch-Site"); site != "" {
		// The page that holds a link cannot read what following it shows.
		followedLink := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document"
		return site != "same-origin" && site != "none" && !followedLink
	}

	// Older browsers send only Origin, and other clients send neither.
	origin, err := url.Parse(r.Header.Get("Origin"))
	if err != nil {
		return true
	}
	return origin.String() != "" && origin.Host != r.Host
}

// admitBody counts a body that may be large against its caller's limit on concurrent calls, until release is called.
func (g *restGuard) admitBody(r *http.Request, caller auth.Caller) (release func(), err error) {
	sizeIsKnown := r.ContentLength >= 0 && r.Header.Get("Content-Encoding") == ""
	switch {
	case sizeIsKnown && r.ContentLength <= smallBodyBytes:
		return func() {}, nil
	case groupOf(caller) != 0:
		return g.largeHostBodies.acquire(groupOf(caller), g.config.HostCalls)
	default:
		return g.largeBodies.acquire(caller.Identity, g.config.Solves)
	}
}

// refuse answers a request that goes no further. Its RPC is not known yet, so it is recorded as "REST".
func (g *restGuard) refuse(w http.ResponseWriter, r *http.Request, err error) {
	if _, pastLimit := errors.AsType[*limits.Error](err); pastLimit {
		g.discardBody(r)
	}

	refusal := service.Status(err, maxRESTStatusBytes)
	g.observe("REST", auth.Caller{Address: r.RemoteAddr}, refusal.Code(), err, 0)
	g.gateway.refuse(w, r, refusal.Err())
}

// discardBody reads and drops the rest of a body. Many clients read no reply until they have sent it all, and
// would otherwise see only a broken connection.
func (g *restGuard) discardBody(r *http.Request) {
	// This is generous to a client that has overshot the limit, even a low one, but not endless.
	maxBytes := 2*g.config.Limits.RequestBytes.Value + 64<<20
	awaitsContinue := r.Header.Get("Expect") != "" // so it has sent no body, and is reading
	if r.ContentLength > maxBytes || awaitsContinue {
		return
	}
	_, _ = io.CopyN(io.Discard, r.Body, maxBytes)
}

// deadlineWriter gives a client a fixed time to take each write, however long the call has been open.
type deadlineWriter struct {
	http.ResponseWriter
	controller *http.ResponseController
	timeout    time.Duration
}

func (w *deadlineWriter) Write(data []byte) (int, error) {
	w.setDeadline()
	defer w.clearDeadline()
	return w.ResponseWriter.Write(data)
}

// FlushError is what an http.ResponseController calls to flush.
func (w *deadlineWriter) FlushError() error {
	w.setDeadline()
	defer w.clearDeadline()
	return w.controller.Flush()
}

func (w *deadlineWriter) setDeadline() { _ = w.controller.SetWriteDeadline(time.Now().Add(w.timeout)) }

func (w *deadlineWriter) clearDeadline() { _ = w.controller.SetWriteDeadline(time.Time{}) }
