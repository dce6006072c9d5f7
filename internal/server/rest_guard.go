package server

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/server/access"
	"github.com/matchd/matchd/internal/service"
)

// restGuard stands before the gateway, which decodes a body before the interceptor sees its call. It turns
// strangers away first, and reads the body within the limits.
type restGuard struct {
	*interceptor
	gateway *gateway
	bodies  concurrencyLimiter
}

// smallBody is the size up to which a body is not counted against the limit on concurrent solves.
const smallBody = 1 << 20

func (f *restGuard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	control := http.NewResponseController(w)
	w = &deadlineWriter{w, control, f.config.ClientTimeout}
	if r.ContentLength != 0 {
		_ = control.SetReadDeadline(time.Now().Add(f.config.ClientTimeout))
	}
	caller, release, err := f.admitRequest(r)
	if err == nil {
		defer release()
		var body *bufferedBody
		body, err = f.read(r, caller.Host != nil)
		if err == nil {
			r.Body = body
		}
	}
	if err != nil {
		f.drain(r, err)
		f.observe("REST", access.Caller{Address: r.RemoteAddr}, service.Status(err, 0).Code(), err, 0)
		f.gateway.refuse(w, r, err)
		return
	}
	_ = control.SetReadDeadline(time.Time{})
	f.gateway.ServeHTTP(w, r)
}

func (f *restGuard) admitRequest(r *http.Request) (caller access.Caller, release func(), err error) {
	if f.config.APIKeysFile == "" && f.isForeign(r) {
		return caller, nil, access.ErrForeignOrigin
	}
	ctx, unbind := f.outage.bind(r.Context())
	defer unbind()
	caller, err = f.guard.Identify(ctx, r.Header.Get("Authorization"), r.RemoteAddr)
	query, _ := url.QueryUnescape(r.URL.RawQuery)
	switch {
	case err != nil:
		err = withCause(ctx, err)
	case !utf8.ValidString(r.URL.Path) || !utf8.ValidString(query):
		err = invalid.Field("URL", "must be percent-encoded UTF-8")
	case r.ContentLength >= 0 && r.ContentLength <= smallBody && r.Header.Get("Content-Encoding") == "":
		release = func() {}
	case caller.Host != nil:
		release, err = f.bodies.acquire(caller.Host.Key, f.config.HostCalls)
	default:
		release, err = f.bodies.acquire(0, f.config.Solves)
	}
	return caller, release, err
}

// drain discards the rest of a body that is past a limit, within reason. Many clients read no reply
// until they have sent it all, and would see only a broken connection.
func (f *restGuard) drain(r *http.Request, refusal error) {
	most := 2*f.config.Limits.RequestBytes.Value + 64<<20
	if errors.As(refusal, new(*limits.Error)) && r.ContentLength <= most && r.Header.Get("Expect") == "" {
		_, _ = io.CopyN(io.Discard, r.Body, most)
	}
}

// isForeign reports whether a web page on another origin may be behind a request: a browser says so,
// or the Host is a name that an attacker could have pointed at this machine.
func (f *restGuard) isForeign(r *http.Request) bool {
	if f.config.localOnly() && !isLoopback((&url.URL{Host: r.Host}).Hostname()) {
		return true
	}
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" {
		followedLink := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document"
		return site != "same-origin" && site != "none" && !followedLink
	}
	origin, err := url.Parse(r.Header.Get("Origin"))
	return err != nil || origin.String() != "" && origin.Host != r.Host
}

// bufferedBody is a body that has been read whole, for the decoder to take without a copy.
type bufferedBody struct {
	io.ReadCloser
	data []byte
}

func (f *restGuard) read(r *http.Request, fromHost bool) (*bufferedBody, error) {
	limit, entries := f.config.sizeLimits(fromHost)
	if err := limit.Check(r.ContentLength); err != nil {
		return nil, err
	}
	data, err := readAll(r, limit)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = &service.TimeoutError{What: "sending the body", Flag: "client-timeout", After: f.config.ClientTimeout}
	case err != nil:
		err = invalid.Field("body", "cannot be read: "+err.Error())
	default:
		err = cmp.Or(limit.Check(int64(len(data))), decode.WeighJSON(data, entries))
	}
	return &bufferedBody{http.NoBody, data}, err
}

// readAll reads at most one byte past the limit.
func readAll(r *http.Request, limit limits.Limit) (data []byte, err error) {
	var body io.Reader = r.Body
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
	case "gzip":
		body, err = gzip.NewReader(io.LimitReader(body, limit.Value))
		if err != nil {
			return nil, err
		}
	default:
		return nil, errors.New("its Content-Encoding is " + invalid.Quote(encoding) + ", and only gzip is understood")
	}
	// A stated length is only a claim, so it is trusted up to a size that is cheap to be wrong about.
	buffer := bytes.NewBuffer(make([]byte, 0, min(max(r.ContentLength, 0), 16<<20)+bytes.MinRead))
	_, err = buffer.ReadFrom(io.LimitReader(body, limit.Value+1))
	return buffer.Bytes(), err
}

// deadlineWriter gives a client a fixed time to take each write, however long the call has been open.
type deadlineWriter struct {
	http.ResponseWriter
	control *http.ResponseController
	timeout time.Duration
}

func (w *deadlineWriter) Write(data []byte) (int, error) {
	defer w.pace()()
	return w.ResponseWriter.Write(data)
}

func (w *deadlineWriter) FlushError() error {
	defer w.pace()()
	return w.control.Flush()
}

func (w *deadlineWriter) pace() (done func()) {
	_ = w.control.SetWriteDeadline(time.Now().Add(w.timeout))
	return func() { _ = w.control.SetWriteDeadline(time.Time{}) }
}
