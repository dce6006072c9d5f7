// Package pgconfig makes connections to PostgreSQL follow libpq's parameters, and follow a failover.
package pgconfig

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// pgx sends the libpq parameters that it does not know to the server, which refuses them. Here each is followed,
// dropped if it asks for nothing that matters, or refused if it asks for a protection that cannot be given.

// ApplyLibpqParameters takes libpq's own parameters out of those that go to the server.
func ApplyLibpqParameters(config *pgconn.Config) error {
	take := func(name string) string {
		value := config.RuntimeParams[name]
		delete(config.RuntimeParams, name)
		return value
	}
	for _, harmless := range []string{"sslcompression", "gsslib", "gssdelegation", "tcp_user_timeout", "load_balance_hosts"} {
		take(harmless)
	}
	for _, protection := range []string{"sslcrl", "sslcrldir", "requirepeer"} {
		if take(protection) != "" {
			return fmt.Errorf("the parameter %s is not supported; leave it out", protection)
		}
	}
	if take("gssencmode") == "require" {
		return errors.New("gssencmode=require is not supported; use sslmode=verify-full")
	}
	if take("requiressl") == "1" {
		return errors.New("requiressl is not supported; use sslmode=require")
	}
	if name := take("fallback_application_name"); name != "" && config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = name
	}
	if err := setKeepalives(config, take); err != nil {
		return err
	}
	if err := setTLSVersions(config, take("ssl_min_protocol_version"), take("ssl_max_protocol_version")); err != nil {
		return err
	}
	return setAddresses(config, take("hostaddr"))
}

func setKeepalives(config *pgconn.Config, take func(name string) string) error {
	numbers := map[string]int{"keepalives": 1} // 0 leaves any of the others at Go's default
	for _, name := range []string{"keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count"} {
		text := take(name)
		if text == "" {
			continue
		}
		number, err := strconv.Atoi(text)
		if err != nil || number < 0 {
			return fmt.Errorf("the parameter %s must be a whole number", name)
		}
		numbers[name] = number
	}
	dialer := &net.Dialer{Timeout: config.ConnectTimeout, KeepAliveConfig: net.KeepAliveConfig{
		Enable:   numbers["keepalives"] != 0,
		Idle:     time.Duration(numbers["keepalives_idle"]) * time.Second,
		Interval: time.Duration(numbers["keepalives_interval"]) * time.Second,
		Count:    numbers["keepalives_count"],
	}}
	if !dialer.KeepAliveConfig.Enable {
		dialer.KeepAlive = -1 // which turns them off
	}
	config.DialFunc = dialer.DialContext
	return nil
}

func setTLSVersions(config *pgconn.Config, least, most string) error {
	versions := map[string]uint16{
		"": 0, "TLSv1": tls.VersionTLS10, "TLSv1.1": tls.VersionTLS11, "TLSv1.2": tls.VersionTLS12, "TLSv1.3": tls.VersionTLS13,
	}
	minVersion, minIsKnown := versions[least]
	maxVersion, maxIsKnown := versions[most]
	if !minIsKnown || !maxIsKnown {
		return errors.New("ssl_min_protocol_version and ssl_max_protocol_version must be TLSv1, TLSv1.1, TLSv1.2 or TLSv1.3")
	}
	for _, target := range targetsOf(config) {
		if target.TLSConfig != nil {
			target.TLSConfig.MinVersion = minVersion
			target.TLSConfig.MaxVersion = maxVersion
		}
	}
	return nil
}

// targetsOf lists the ways to connect in the order that they are tried. A host may be there both with TLS and without.
func targetsOf(config *pgconn.Config) []*pgconn.FallbackConfig {
	first := &pgconn.FallbackConfig{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}
	return append([]*pgconn.FallbackConfig{first}, config.Fallbacks...)
}

// setAddresses connects to a numeric address in place of each host, whose name is then only checked against its certificate.
func setAddresses(config *pgconn.Config, list string) error {
	if list == "" {
		return nil
	}
	addresses := strings.Split(list, ",")
	host := -1
	var previous pgconn.FallbackConfig
	for _, target := range targetsOf(config) {
		if target.Host != previous.Host || target.Port != previous.Port {
			host++
		}
		if host >= len(addresses) || net.ParseIP(addresses[host]) == nil {
			return errors.New("the parameter hostaddr must give one numeric address for each host")
		}
		previous = *target
		target.Host = addresses[host]
	}
	config.Host = addresses[0]
	return nil
}
