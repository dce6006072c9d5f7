package server

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/mail"
	"github.com/matchd/matchd/internal/tenants"
)

// Config is everything that `matchd serve` can be told. Its flags describe each field.
type Config struct {
	GRPCAddr    string
	HTTPAddr    string
	MetricsAddr string

	// Who may call.
	APIKeysFile     string
	ResultsKeysFile string
	TenantsFile     string
	OIDC            auth.OIDC
	// PublicURL is where browsers find the server.
	PublicURL                   string
	Mail                        mail.Config
	AllowUnauthenticatedNetwork bool
	AllowOrigins                []string
	TLSCertFile                 string
	TLSKeyFile                  string
	TLSClientCAFile             string

	// Stored matches.
	Database      string
	Workers       int
	Lease         time.Duration
	ParkAfter     time.Duration
	AnswerTimeout time.Duration
	RunTimeout    time.Duration
	Retention     time.Duration

	// Limits bounds a request's content. DefaultConfig says what each of the others counts.
	Limits        limits.Limits
	Solves        limits.Limit
	Streams       limits.Limit
	HostCalls     limits.Limit
	AnswerBytes   limits.Limit
	Queued        limits.Limit
	Rescues       limits.Limit
	FailedSignIns limits.Limit
	// Memory is the budget that calls and stored matches share. A value of 0 asks for memory.DefaultBudget.
	Memory limits.Limit

	// Calls and connections.
	ClientTimeout    time.Duration
	SolveTimeout     time.Duration
	Keepalive        time.Duration
	MaxConnectionAge time.Duration
	ShutdownDelay    time.Duration
	ShutdownTimeout  time.Duration
}

// DefaultConfig returns the flags' defaults.
func DefaultConfig() Config {
	return Config{
		GRPCAddr:    "127.0.0.1:50051",
		HTTPAddr:    "127.0.0.1:8080",
		MetricsAddr: "127.0.0.1:9464",

		OIDC: auth.OIDC{
			Scopes: []string{"openid", "email", "profile"}, RoleClaim: "roles", OperatorRole: tenants.OperatorRole, ResultsRole: tenants.ResultsRole,
			SessionLifetime: 8 * time.Hour,
		},
		FailedSignIns: limits.Limit{Flag: "max-failed-sign-ins", What: "wrong keys and tokens in a minute from one address", Value: 20},

		Database:      "matchd.db",
		Workers:       4,
		Lease:         10 * time.Second,
		ParkAfter:     2 * time.Second,
		AnswerTimeout: 7 * 24 * time.Hour,

		Limits:      limits.Default(),
		Solves:      limits.Limit{Flag: "max-concurrent-solves", What: "calls at once that carry or load a whole instance", Value: 64},
		Streams:     limits.Limit{Flag: "max-streams", What: "host streams, watches and long polls at once", Value: 10_000},
		HostCalls:   limits.Limit{Flag: "max-host-calls", What: "calls at once with one host token, or by one participant", Value: 16},
		AnswerBytes: limits.Limit{Flag: "max-answer-bytes", What: "bytes in one message from a host, after decompression", Value: 16 << 20},
		Queued:      limits.Limit{Flag: "max-queued-matches", What: "matches waiting for a worker", Value: 1000},
		Rescues:     limits.Limit{Flag: "max-rescues", What: "workers that one match may lose, with no progress between", Value: 20},
		Memory:      limits.Limit{Flag: "max-memory-bytes", What: "bytes of memory for all the work at once"},

		ClientTimeout:   2 * time.Minute,
		SolveTimeout:    10 * time.Minute,
		Keepalive:       30 * time.Second,
		ShutdownTimeout: 20 * time.Second,
	}
}

// AllLimits returns every limit but Memory, for flags to set.
func (c *Config) AllLimits() []*limits.Limit {
	return append(c.Limits.All(), &c.Solves, &c.Streams, &c.HostCalls, &c.AnswerBytes, &c.Queued, &c.Rescues, &c.FailedSignIns)
}

// Check returns all that is wrong with the configuration.
func (c *Config) Check() error {
	var problems []error
	require := func(fine bool, problem string) {
		if !fine {
			problems = append(problems, errors.New(problem))
		}
	}

	problems = append(problems,
		c.checkAddress("--grpc-addr", c.GRPCAddr),
		c.checkAddress("--http-addr", c.HTTPAddr),
		c.checkAddress("--metrics-addr", c.MetricsAddr),
	)
	for _, origin := range c.AllowOrigins {
		if err := checkOrigin(origin); err != nil {
			problems = append(problems, fmt.Errorf("--allow-origins %q %w", origin, err))
		}
	}
	require((c.TLSCertFile == "") == (c.TLSKeyFile == ""), "--tls-cert-file and --tls-key-file go together")
	require(c.TLSClientCAFile == "" || c.TLSCertFile != "", "--tls-client-ca-file needs --tls-cert-file")

	require(c.ResultsKeysFile == "" || c.hasKeys(), "--results-keys-file needs --api-keys-file")
	require((c.OIDC.Issuer == "") == (c.OIDC.ClientID == "" && c.OIDC.Audience == ""),
		"--oidc-issuer goes with --oidc-client-id, for the console, or --oidc-audience, for the API alone")
	require(c.OIDC.Issuer == "" || isSafeURL(c.OIDC.Issuer), "--oidc-issuer must be an https:// URL, or http:// on loopback")
	require(c.OIDC.ClientID == "" || c.PublicURL != "", "--oidc-client-id needs --public-url, to which the provider sends people back")
	problems = append(problems, c.Mail.Check())
	require(c.Mail.URL == "" || c.PublicURL != "", "--smtp-url needs --public-url, which the links in mail start with")
	require(c.OIDC.SessionLifetime >= time.Second, "--session-lifetime must be at least 1s")
	require(c.PublicURL == "" || isPlainURL(c.PublicURL), "--public-url must be http:// or https://, a host and perhaps a path")
	require(c.Database != "", "--database cannot be empty")
	require(c.Workers >= 0 && c.Workers <= 10_000, "--workers must be from 0 to 10000")
	require(c.Lease >= 100*time.Millisecond, "--match-lease must be at least 100ms")
	require(min(c.ParkAfter, c.AnswerTimeout, c.ClientTimeout, c.SolveTimeout, c.Keepalive) >= time.Millisecond,
		"--park-after, --answer-timeout, --client-timeout, --solve-timeout and --keepalive must be at least 1ms")
	require(min(c.RunTimeout, c.Retention, c.MaxConnectionAge, c.ShutdownDelay, c.ShutdownTimeout) >= 0,
		"--run-timeout, --retention, --max-connection-age, --shutdown-delay and --shutdown-timeout cannot be negative")

	require(c.Memory.Value >= 0, "--max-memory-bytes cannot be negative")
	for _, limit := range c.AllLimits() {
		// These three count nothing that a 32-bit index must hold.
		unbounded := limit == &c.Limits.Queries || limit == &c.Limits.SearchSteps || limit == &c.Limits.InstanceBytes
		inRange := limit.Value > 0 && (unbounded || limit.Value <= limits.Most)
		require(inRange, fmt.Sprintf("--%s must be from 1 to %d", limit.Flag, limits.Most))
	}
	return errors.Join(problems...)
}

func (c *Config) checkAddress(flag, address string) error {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("%s %q must be host:port", flag, address)
	}
	if c.localOnly() && !isLoopback(host) {
		return fmt.Errorf("%s %s is not loopback, and anyone who can reach it could read every ranking; "+
			"set --api-keys-file, or --allow-unauthenticated-network", flag, address)
	}
	return nil
}

// sizeLimits returns the limits on a message's bytes and on the entries that it may decode to. A hospital or
// a reader of results is trusted with far less than an operator.
func (c *Config) sizeLimits(fromOperator bool) (bytes, entries limits.Limit) {
	if fromOperator {
		return c.Limits.RequestBytes, c.Limits.Entries
	}
	return c.AnswerBytes, limits.Limit{
		Flag:  c.AnswerBytes.Flag,
		What:  "entries in one message from a host, one for every 32 bytes allowed",
		Value: c.AnswerBytes.Value / 32,
	}
}

// localOnly reports whether only this machine may call.
func (c *Config) localOnly() bool { return !c.hasKeys() && !c.AllowUnauthenticatedNetwork }

// hasKeys reports whether callers must say who they are.
func (c *Config) hasKeys() bool {
	return c.APIKeysFile != "" || c.TenantsFile != "" || c.OIDC.Issuer != ""
}

func isPlainURL(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && defaultPorts[parsed.Scheme] != "" && parsed.Host != "" && parsed.User == nil && !strings.ContainsAny(text, "?#")
}

// isSafeURL reports whether nobody on the way could change what comes from a URL.
func isSafeURL(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && isPlainURL(text) && (parsed.Scheme == "https" || isLoopback(parsed.Hostname()))
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }
