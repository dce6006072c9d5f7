// Package tenants reads the file that lists the organisations which share a server, with their keys and their limits.
package tenants

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/store/database"
)

// The roles that a key or a person can have, as the file and the flags spell them.
const (
	OperatorRole = "operator"
	ResultsRole  = "results"
)

// Tenant is one organisation.
type Tenant struct {
	ID     database.Tenant
	Limits Limits
	// HasNeighbours says that the server has other tenants, for whom this one must leave room.
	HasNeighbours bool
}

// Limits bounds what a tenant may use. A zero is no limit.
type Limits struct {
	// CallsPerSecond is for each replica. As many again may come at once.
	CallsPerSecond float64 `yaml:"callsPerSecond"`
	// StoredBytes stops new instances, matches and seasons. What is under way always gets its room.
	StoredBytes int64 `yaml:"storedBytes"`
	// Workers is the most stored matches that run at once, across all replicas.
	Workers int64 `yaml:"workers"`
	// MemoryShare is of each replica's budget. One piece of work may always pass it.
	MemoryShare float64 `yaml:"memoryShare"`
}

// defaultMemoryShare leaves a neighbour as much as one busy tenant takes.
const defaultMemoryShare = 0.5

// Key is a key's entry in the file.
type Key struct {
	SHA256 string `yaml:"sha256"`
	Role   string `yaml:"role"`
	// Name is for the log.
	Name    string `yaml:"name,omitempty"`
	Expires string `yaml:"expires,omitempty"`

	// These are set when the file is read. A zero time is never.
	Tenant    database.Tenant `yaml:"-"`
	ExpiresAt time.Time       `yaml:"-"`
}

// List is the tenants of a server. A nil one has only the default tenant.
type List struct {
	byID map[database.Tenant]Tenant
	keys map[[sha256.Size]byte]Key
}

// Find returns a tenant, and reports whether the server has it. It always has the default one.
func (l *List) Find(id database.Tenant) (Tenant, bool) {
	if l == nil {
		return Tenant{ID: id}, id == database.DefaultTenant
	}
	tenant, isListed := l.byID[id]
	return tenant, isListed
}

// Key returns the entry of a key that has a hash, even if it has expired.
func (l *List) Key(hash [sha256.Size]byte) (Key, bool) {
	if l == nil {
		return Key{}, false
	}
	key, isListed := l.keys[hash]
	return key, isListed
}

type file struct {
	Limits  Limits  `yaml:"limits"`
	Tenants []entry `yaml:"tenants"`
}

type entry struct {
	ID     database.Tenant `yaml:"id"`
	Keys   []Key           `yaml:"keys"`
	Limits Limits          `yaml:"limits"`
}

var idPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

// Parse reads a file, and returns all that is wrong with it.
func Parse(content []byte) (*List, error) {
	var f file
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	decoder.KnownFields(true)
	if err := decoder.Decode(&f); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if len(f.Tenants) == 0 { // as a file does while an editor writes it
		return nil, errors.New("it lists no tenants")
	}

	l := &List{byID: map[database.Tenant]Tenant{}, keys: map[[sha256.Size]byte]Key{}}
	problems := []error{f.Limits.check("limits")}
	for i, e := range f.Tenants {
		problems = append(problems, l.add(fmt.Sprintf("tenants[%d]", i), e, f.Limits))
	}
	if _, isListed := l.byID[database.DefaultTenant]; !isListed {
		problems = append(problems, l.add("", entry{ID: database.DefaultTenant}, f.Limits))
	}
	if len(l.byID) > 1 {
		for id, tenant := range l.byID {
			tenant.HasNeighbours = true
			tenant.Limits.MemoryShare = cmp.Or(tenant.Limits.MemoryShare, defaultMemoryShare)
			l.byID[id] = tenant
		}
	}
	return l, errors.Join(problems...)
}

func (l *List) add(place string, e entry, defaults Limits) error {
	if !idPattern.MatchString(string(e.ID)) || len(e.ID) > 64 {
		return fmt.Errorf(`%s.id: %q must be up to 64 letters, digits, ".", "_" and "-"`, place, e.ID)
	}
	if _, isTaken := l.byID[e.ID]; isTaken {
		return fmt.Errorf("%s.id: %q is there twice", place, e.ID)
	}
	l.byID[e.ID] = Tenant{ID: e.ID, Limits: Limits{
		CallsPerSecond: cmp.Or(e.Limits.CallsPerSecond, defaults.CallsPerSecond),
		StoredBytes:    cmp.Or(e.Limits.StoredBytes, defaults.StoredBytes),
		Workers:        cmp.Or(e.Limits.Workers, defaults.Workers),
		MemoryShare:    cmp.Or(e.Limits.MemoryShare, defaults.MemoryShare),
	}}

	problems := []error{e.Limits.check(place + ".limits")}
	for i, key := range e.Keys {
		key.Tenant = e.ID
		if err := l.addKey(key); err != nil {
			problems = append(problems, fmt.Errorf("%s.keys[%d].%w", place, i, err))
		}
	}
	return errors.Join(problems...)
}

func (l *List) addKey(key Key) error {
	hash, err := hex.DecodeString(key.SHA256)
	if err != nil || len(hash) != sha256.Size { // It is not quoted, since it may be the key itself.
		return errors.New("sha256: must be the key's hash, in 64 hexadecimal digits, as matchd key prints it")
	}
	if other, isTaken := l.keys[[sha256.Size]byte(hash)]; isTaken {
		return fmt.Errorf("sha256: the tenant %q has that key already", other.Tenant)
	}
	if key.Role != OperatorRole && key.Role != ResultsRole {
		return fmt.Errorf("role: %q must be %s or %s", key.Role, OperatorRole, ResultsRole)
	}
	if key.Expires != "" {
		key.ExpiresAt, err = ParseExpiry(key.Expires)
		if err != nil {
			return fmt.Errorf("expires: %w", err)
		}
	}
	l.keys[[sha256.Size]byte(hash)] = key
	return nil
}

// ParseExpiry takes a time, or a date, which means its start in UTC.
func ParseExpiry(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if at, err := time.Parse(layout, text); err == nil {
			return at, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q must be a date such as 2027-09-01, or a time such as 2027-09-01T12:00:00Z", text)
}

func (l Limits) check(place string) error {
	isInRange := l.CallsPerSecond >= 0 && l.CallsPerSecond <= 1e9 && l.MemoryShare >= 0 && l.MemoryShare <= 1 // which NaN is not
	if !isInRange || l.StoredBytes < 0 || l.Workers < 0 {
		return fmt.Errorf("%s: none can be negative, and memoryShare is at most 1", place)
	}
	return nil
}

// Memory returns the tenant's part of a memory budget.
func (t Tenant) Memory() memory.Part {
	return memory.Part{Name: string(t.ID), Share: t.Limits.MemoryShare}
}
