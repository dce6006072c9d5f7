// Package operate holds the commands of whoever runs a server: serve, key, backup, restore, idle, verify and healthcheck.
package operate

import (
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/term"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/server"
)

// NewServe returns the command serve.
func NewServe() *cobra.Command {
	cmd := &cobra.Command{Use: "serve", Short: "Serve gRPC, REST and metrics", Args: cobra.NoArgs}
	config := server.DefaultConfig()
	flags := cmd.Flags()
	flags.SortFlags = false
	addServeFlags(flags, &config)
	level := terminal.AddOneOf(flags, "log-level", "debug logs every call", "info", "debug", "warn", "error")
	format := terminal.AddOneOf(flags, "log-format", "auto is text on a terminal and JSON elsewhere", "auto", "json", "text")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := config.Check(); err != nil {
			return terminal.UsageError(err.Error())
		}
		// The collector runs when the heap has doubled. From a few megabytes at rest it would run five
		// times in one large Solve; this block, never touched and so never resident, starts it higher.
		ballast := make([]byte, 48<<20)
		defer runtime.KeepAlive(ballast)
		memory.FollowContainer()
		return server.Run(cmd.Context(), config, newLog(level.String(), format.String()), nil)
	}
	return cmd
}

func addServeFlags(flags *pflag.FlagSet, c *server.Config) {
	text := func(value *string, name, usage string) { flags.StringVar(value, name, *value, usage) }
	duration := func(value *time.Duration, name, usage string) { flags.DurationVar(value, name, *value, usage) }
	text(&c.GRPCAddr, "grpc-addr", "where to serve gRPC")
	text(&c.HTTPAddr, "http-addr", "where to serve REST, the console, /healthz, /readyz, /openapi.json and /openapi.v3.json")
	text(&c.MetricsAddr, "metrics-addr", "where to serve /metrics, /healthz and /readyz, with no TLS and no key")
	text(&c.Database, "database", "an SQLite file, or a postgres:// URL")
	text(&c.APIKeysFile, "api-keys-file", "turns on authentication: a key on each line, reloaded as it changes")
	text(&c.ResultsKeysFile, "results-keys-file", "a file like that, of keys that can only read results and explanations")
	text(&c.TenantsFile, "tenants-file", "turns on authentication: tenants, their keys and their limits in YAML, reloaded as it changes")
	text(&c.PublicURL, "public-url", "where browsers find this server, such as https://match.example.org, for signing in and for links")
	text(&c.OIDC.Issuer, "oidc-issuer", "turns on authentication: the URL of an OpenID Connect provider, whose JWTs the API then takes")
	text(&c.OIDC.ClientID, "oidc-client-id", "lets people sign in to the console: matchd's id at that provider")
	text(&c.OIDC.ClientSecretFile, "oidc-client-secret-file", "a file with that client's secret, if it has one")
	text(&c.OIDC.Audience, "oidc-audience", "the audience that a JWT for the API must have; the default is --oidc-client-id")
	flags.StringSliceVar(&c.OIDC.Scopes, "oidc-scopes", c.OIDC.Scopes, "the scopes that a sign-in asks for")
	text(&c.OIDC.TenantClaim, "oidc-tenant-claim", "the claim that names a person's tenant; with --tenants-file the default is tenant")
	text(&c.OIDC.RoleClaim, "oidc-role-claim", "the claim that lists their roles or groups; dots lead into an object")
	text(&c.OIDC.OperatorRole, "oidc-operator-role", "the value in that claim that makes an operator")
	text(&c.OIDC.ResultsRole, "oidc-results-role", "the value that lets someone only read results")
	duration(&c.OIDC.SessionLifetime, "session-lifetime", "how long a sign-in to the console lasts, with the role that it began with")
	text(&c.Mail.URL, "smtp-url", "turns on mail: smtp://user@host:587 with STARTTLS, smtps:// with TLS, or smtp+plain:// with neither")
	text(&c.Mail.PasswordFile, "smtp-password-file", "a file with that user's password")
	text(&c.Mail.From, "mail-from", "the sender of all mail, such as Admissions <admissions@example.org>")
	flags.BoolVar(&c.AllowUnauthenticatedNetwork, "allow-unauthenticated-network", false, "with no keys, listen beyond loopback all the same")
	flags.StringSliceVar(&c.AllowOrigins, "allow-origins", nil,
		"the origins whose web pages may call REST, exact and separated by commas, such as https://portal.example.org")
	text(&c.TLSCertFile, "tls-cert-file", "turns on TLS for gRPC and REST: a PEM certificate chain, reloaded as it changes")
	text(&c.TLSKeyFile, "tls-key-file", "that certificate's PEM key")
	text(&c.TLSClientCAFile, "tls-client-ca-file", "turns on mutual TLS: the PEM authorities that a client's certificate must chain to")
	flags.IntVar(&c.Workers, "workers", c.Workers, "stored matches run at once, besides one spare worker for short ones; 0 only serves calls")
	duration(&c.Lease, "match-lease", "how long a silent worker keeps its match; shorter recovers sooner, but may run a match twice")
	duration(&c.ParkAfter, "park-after", "how long a match holds its worker with no answers coming; shorter frees it sooner, but replays more")
	duration(&c.AnswerTimeout, "answer-timeout", "how long a query may stay unanswered before its match fails, unless the match says")
	duration(&c.RunTimeout, "run-timeout", "how long one run of a stored match may take before it fails, unless the match says; 0 is for ever")
	duration(&c.Retention, "retention", "delete matches this long after they end, and instances this old with none left; 0 keeps all")
	duration(&c.ClientTimeout, "client-timeout", "how long a client may take to send or to receive one message")
	duration(&c.SolveTimeout, "solve-timeout", "how long a call that carries or loads an instance may take")
	duration(&c.Keepalive, "keepalive", "how long a gRPC connection may be silent before it is pinged")
	duration(&c.MaxConnectionAge, "max-connection-age", "when to ask a gRPC client to connect again, so that load spreads; 0 is never")
	duration(&c.ShutdownDelay, "shutdown-delay", "how long to go on serving, unready, after SIGTERM, for load balancers to notice")
	duration(&c.ShutdownTimeout, "shutdown-timeout", "how long calls and matches then have to finish, before matches are handed back")
	for _, limit := range c.AllLimits() {
		flags.Int64Var(&limit.Value, limit.Flag, limit.Value, "the most "+limit.What)
	}
	flags.Int64Var(&c.Memory.Value, c.Memory.Flag, 0,
		"the most "+c.Memory.What+"; 0 is three quarters of GOMEMLIMIT, of the container's limit or of the machine's memory")
}

// newLog never samples, since the log is also the record of who did what.
func newLog(level, format string) *zap.Logger {
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime = zapcore.ISO8601TimeEncoder
	config.EncodeDuration = zapcore.StringDurationEncoder
	encoder := zapcore.NewJSONEncoder(config)
	if format == "text" || format == "auto" && term.IsTerminal(int(os.Stderr.Fd())) {
		encoder = zapcore.NewConsoleEncoder(config)
	}
	parsed, _ := zapcore.ParseLevel(level) // the flag takes only zap's own words
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(os.Stderr), parsed))
}
