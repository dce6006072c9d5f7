package server

import (
	"crypto/sha256"
	"math"
	"net/netip"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/tenants"
)

// callRates holds each tenant to its rate of calls. The zero value is ready for use.
type callRates struct {
	mu       sync.Mutex
	byTenant map[database.Tenant]*rate.Limiter
}

func (c *callRates) admit(tenant tenants.Tenant) error {
	perSecond := tenant.Limits.CallsPerSecond
	if perSecond == 0 {
		return nil
	}
	burst := int(math.Ceil(perSecond))

	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byTenant == nil {
		c.byTenant = map[database.Tenant]*rate.Limiter{}
	}
	if limiter := c.byTenant[tenant.ID]; limiter == nil || limiter.Limit() != rate.Limit(perSecond) { // as the file has changed
		c.byTenant[tenant.ID] = rate.NewLimiter(rate.Limit(perSecond), burst)
	}
	if !c.byTenant[tenant.ID].Allow() {
		return &limits.Error{Limit: limits.Limit{Value: int64(burst), What: "calls a second by this tenant (callsPerSecond)"}, Busy: true}
	}
	return nil
}

// guessLimiter counts the wrong credentials from each address in each minute. The zero value is ready for use.
//
// Behind a proxy everyone has one address, so a limit that refused them all would let anyone lock the others out. So past the limit,
// a credential that is too long to be guessed is still checked, and only a short one is refused unseen.
type guessLimiter struct {
	mu    sync.Mutex
	since time.Time
	// wrong holds hashes, since a client that repeats an old key is not guessing.
	wrong map[netip.Prefix]map[[sha256.Size]byte]bool
}

const (
	// unguessableBytes is less than the length of every key and token that matchd makes.
	unguessableBytes = 30
	// mostAddresses bounds the memory. Any further ones are counted as one.
	mostAddresses = 10_000
)

// admit refuses to look at a credential.
func (g *guessLimiter) admit(address, authorization string, limit limits.Limit) error {
	_, secret, _ := strings.Cut(authorization, " ")
	secret = strings.TrimSpace(secret)
	if secret == "" || len(secret) >= unguessableBytes {
		return nil
	}
	return g.count(address, authorization, limit, false)
}

// fail counts a wrong credential, and returns an error if it is one too many.
func (g *guessLimiter) fail(address, authorization string, limit limits.Limit) error {
	if _, secret, _ := strings.Cut(authorization, " "); secret == "" {
		return nil
	}
	return g.count(address, authorization, limit, true)
}

func (g *guessLimiter) count(address, authorization string, limit limits.Limit, isWrong bool) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if time.Since(g.since) > time.Minute {
		g.since = time.Now()
		g.wrong = map[netip.Prefix]map[[sha256.Size]byte]bool{}
	}

	from := networkOf(address)
	if g.wrong[from] == nil && len(g.wrong) >= mostAddresses {
		from = netip.Prefix{}
	}
	hash := sha256.Sum256([]byte(authorization))
	if int64(len(g.wrong[from])) >= limit.Value && !g.wrong[from][hash] {
		return &limits.Error{Limit: limit, Busy: true}
	}
	if isWrong {
		if g.wrong[from] == nil {
			g.wrong[from] = map[[sha256.Size]byte]bool{}
		}
		g.wrong[from][hash] = true
	}
	return nil
}

// networkOf takes all of an IPv6 /64 for one address, since one machine may have them all.
func networkOf(address string) netip.Prefix {
	parsed, _ := netip.ParseAddrPort(address) // which a listener gave
	ip := parsed.Addr().Unmap()
	network, _ := ip.Prefix(min(ip.BitLen(), 64))
	return network
}
