package server

import (
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A browser lets a page read a reply from another origin only if the reply names the page's origin. Before a call with
// a key or a JSON body it also asks leave, in a "preflight" request that carries no key.

// preflightSeconds is how long a browser may remember the answer to a preflight.
const preflightSeconds = "600"

// allowOrigins lets pages on the given origins call a handler. It stands before every check, so that they can read
// a refusal too.
func allowOrigins(origins []string, next http.Handler) http.Handler {
	if len(origins) == 0 {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Add("Vary", "Origin")
		if !comesFrom(r, origins) {
			next.ServeHTTP(w, r)
			return
		}

		header.Set("Access-Control-Allow-Origin", r.Header.Get("Origin"))
		if isPreflight(r) {
			header.Set("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE")
			header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type, Content-Encoding, Traceparent")
			header.Set("Access-Control-Max-Age", preflightSeconds)
			w.WriteHeader(http.StatusNoContent)
			return
		}
		header.Set("Access-Control-Expose-Headers", "Retry-After, "+warningHeader)
		next.ServeHTTP(w, r)
	})
}

// comesFrom reports whether a request says that a page on one of the origins made it.
func comesFrom(r *http.Request, origins []string) bool {
	return slices.Contains(origins, r.Header.Get("Origin"))
}

// isPreflight is false for a request with a body. A browser sends none, and only restGuard bounds the wait for one.
func isPreflight(r *http.Request) bool {
	return r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != "" && r.ContentLength == 0
}

var (
	defaultPorts = map[string]string{"http": "80", "https": "443"}
	// hostPattern matches a name in ASCII or an IPv4 address, or an IPv6 address in brackets.
	hostPattern = regexp.MustCompile(`^([a-z0-9_.-]+|\[[0-9a-f:]+\])$`)
)

// checkOrigin refuses what is not written as a browser writes an origin, since no request would ever match it.
func checkOrigin(origin string) error {
	if strings.Contains(origin, "*") {
		return errors.New("has a wildcard; name each origin in full")
	}
	parsed, err := url.Parse(origin)
	if err != nil || defaultPorts[parsed.Scheme] == "" {
		return errors.New("must be http:// or https://, a host and perhaps a port, such as https://portal.example.org")
	}
	host := strings.ToLower(strings.TrimSuffix(parsed.Host, ":"+parsed.Port()))
	if !hostPattern.MatchString(host) {
		return errors.New("must have a host, in ASCII")
	}

	asSent := parsed.Scheme + "://" + host
	if parsed.Port() != "" && parsed.Port() != defaultPorts[parsed.Scheme] {
		port, err := strconv.ParseUint(parsed.Port(), 10, 16)
		if err != nil || port == 0 {
			return errors.New("must have a port from 1 to 65535, or none")
		}
		asSent += ":" + strconv.FormatUint(port, 10)
	}
	if origin != asSent {
		return errors.New("is not as a browser sends it; write " + asSent)
	}
	return nil
}
