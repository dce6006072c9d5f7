package runner

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/journal"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/tracing"
)

// mailbox answers a run's queries from the journal, and puts there those that are new.
type mailbox struct {
	*Runner
	hosts map[string]*host

	started time.Time
	// These two are durations.
	replayTime atomic.Int64 // how long the run took to reach its first wait
	lastActive atomic.Int64 // when a host was last asked or finished answering, since started
	// parking is set once one hospital stops waiting, so that all the others do too.
	parking atomic.Bool
	// waitsUntil is the age past which the run waits for no host.
	waitsUntil time.Duration

	// These count what the run has asked so far, whether the journal or a host gave the answer.
	asked [oracle.Kinds]atomic.Int64
	trips atomic.Int64
}

// host is one hospital's side of the mailbox. A hospital asks one batch at a time, so it needs no lock.
type host struct {
	matches.Host
	// answers holds, by a query's id, what is in the journal and the run has not used yet. An unanswered query has
	// nil. The map itself is nil until the journal is first read.
	answers map[string]*pb.Answer
	// position is where the next read of the journal starts. Every query up to it has been seen with its answer.
	position int64
	// suspended says that the run stopped while it was waiting for this host.
	suspended bool
	// proxy is read with the journal. isByOrder says that its order has given some answer.
	proxy     *callback.Proxy
	isByOrder bool
}

func newMailbox(r *Runner) *mailbox {
	return &mailbox{Runner: r, hosts: map[string]*host{}, started: time.Now(), waitsUntil: math.MaxInt64}
}

// parkBy has the run park, and not wait for a host, once it is of some age.
func (m *mailbox) parkBy(age time.Duration) { m.waitsUntil = min(m.waitsUntil, age) }

// open finds the hosts of a match. Call it before the first Ask.
func (m *mailbox) open(ctx context.Context, match *matches.Match) error {
	hosts, err := m.Store.Hosts(ctx, match.Key)
	if err != nil {
		return err
	}
	for _, h := range hosts {
		h.Reopenings = match.Reopenings // so that the run writes nothing after a correction that it has missed
		m.hosts[h.Hospital] = &host{Host: h}
	}
	return nil
}

// Ask implements callback.Hosts.
func (m *mailbox) Ask(ctx context.Context, hospital string, queries []*pb.Query) ([]*pb.Answer, error) {
	h := m.hosts[hospital]
	m.trips.Add(1)
	for _, q := range queries {
		m.asked[callback.KindOf(q)].Add(1)
	}
	answered := m.Store.Subscribe(database.AnswersFrom(h.Key))
	defer answered.Close()
	if h.answers == nil {
		if err := m.load(ctx, h); err != nil {
			return nil, err
		}
	} else if slices.ContainsFunc(queries, h.isOpen) {
		answered.Wake() // it may have been answered since it was read
	}
	if err := m.answerByProxy(ctx, h, queries); err != nil {
		return nil, err
	}
	if err := m.putNew(ctx, h, queries); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(queries, h.isOpen) { // and not for what is replayed
		defer tracing.Past(ctx, "wait for answers", time.Now(), attribute.Int("matchd.queries", len(queries)))
	}
	for slices.ContainsFunc(queries, h.isOpen) {
		if err := m.wait(ctx, answered); err != nil {
			h.suspended = errors.Is(err, engine.ErrSuspended)
			return nil, err
		}
		if err := m.collect(ctx, h, queries, answered); err != nil {
			return nil, err
		}
	}
	answers := make([]*pb.Answer, len(queries))
	for i, q := range queries {
		answers[i] = h.answers[q.GetId()]
		delete(h.answers, q.GetId()) // the run never asks it again
		h.proxy.Note(q, answers[i])
		h.isByOrder = h.isByOrder || answers[i].GetByOrder()
	}
	m.noteActivity()
	return answers, nil
}

func (m *mailbox) load(ctx context.Context, h *host) (err error) {
	h.proxy, err = m.Store.Proxy(ctx, h.Host)
	if err != nil {
		return err
	}
	h.answers = map[string]*pb.Answer{}
	return m.readJournal(ctx, h)
}

// answerByProxy adds to the journal, with their answers, those of some new queries that the host need not be asked.
func (m *mailbox) answerByProxy(ctx context.Context, h *host, queries []*pb.Query) error {
	var entries []*pb.JournalEntry
	for _, q := range queries {
		if _, put := h.answers[q.GetId()]; put {
			continue
		}
		if answer := h.proxy.Answer(q); answer != nil {
			h.answers[q.GetId()] = answer
			entries = append(entries, &pb.JournalEntry{Query: q, Answer: answer})
		}
	}
	if len(entries) == 0 {
		return nil
	}
	return m.Store.PutAnswered(ctx, h.Host, entries)
}

// standIns returns the hospitals for which an operator's order has answered.
func (m *mailbox) standIns() (all []*pb.StandIn) {
	for _, hospital := range slices.Sorted(maps.Keys(m.hosts)) {
		if h := m.hosts[hospital]; h.isByOrder && h.proxy.Order.GetStandIn() {
			all = append(all, &pb.StandIn{Hospital: hospital, Closed: h.proxy.Order.GetClosed()})
		}
	}
	return all
}

// isOpen reports whether a query has been put and has no answer yet.
func (h *host) isOpen(q *pb.Query) bool {
	answer, put := h.answers[q.GetId()]
	return put && answer == nil
}

// collect takes the answers that woke the run. It reads the journal unless they settle all that the host was asked.
func (m *mailbox) collect(ctx context.Context, h *host, queries []*pb.Query, answered *database.Subscription) error {
	position := journal.TakeAnswers(answered, h.answers)
	if len(h.answers) > len(queries) || slices.ContainsFunc(queries, h.isOpen) {
		return m.readJournal(ctx, h)
	}
	h.position = max(h.position, position)
	return nil
}

func (m *mailbox) readJournal(ctx context.Context, h *host) (err error) {
	h.position, err = m.Store.Answers(ctx, h.Host, h.position, h.answers)
	return err
}

// putNew adds to the journal those of some queries that it does not hold yet.
func (m *mailbox) putNew(ctx context.Context, h *host, queries []*pb.Query) error {
	var fresh []*pb.Query
	var counts [oracle.Kinds]int64
	for _, q := range queries {
		if _, put := h.answers[q.GetId()]; !put {
			h.answers[q.GetId()] = nil
			fresh = append(fresh, q)
			counts[callback.KindOf(q)]++
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	err := m.Store.PutQueries(ctx, h.Host, fresh)
	m.noteActivity()
	if err != nil {
		return err
	}
	m.Metrics.CountCallbackQueries(counts)
	return nil
}

func (m *mailbox) noteActivity() { m.lastActive.Store(int64(time.Since(m.started))) }

// wait returns when there may be answers, or engine.ErrSuspended once the run should give up its worker:
// when answers have stopped, at a shutdown, or when others are queued and it has had a fair turn.
func (m *mailbox) wait(ctx context.Context, answered *database.Subscription) error {
	if m.replayTime.CompareAndSwap(0, int64(time.Since(m.started))) {
		m.noteActivity()
	}
	for {
		age := time.Since(m.started)
		silence := age - time.Duration(m.lastActive.Load())
		fairTurn := m.ParkAfter + 5*time.Duration(m.replayTime.Load()) // long enough that replays take a fifth of the time at most
		if age > m.waitsUntil || silence > m.ParkAfter || m.draining.Load() || m.othersQueued.Load() && age > fairTurn {
			m.parking.Store(true)
		}
		if m.parking.Load() {
			return engine.ErrSuspended
		}
		tick, cancel := context.WithTimeout(ctx, min(m.ParkAfter, m.waitsUntil)/4)
		err := answered.Wait(tick)
		cancel()
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
	}
}

// suspendedHosts returns the keys of the hosts that the run stopped waiting for.
func (m *mailbox) suspendedHosts() (hosts []int64) {
	for _, h := range m.hosts {
		if h.suspended {
			hosts = append(hosts, h.Key)
		}
	}
	return hosts
}

// atLeast returns counts that are no lower than the given ones, nor than what this run has asked of hosts.
func (m *mailbox) atLeast(c *pb.QueryCounts) *pb.QueryCounts {
	return &pb.QueryCounts{
		Verify:     max(c.GetVerify(), m.asked[oracle.Verify].Load()),
		Compare:    max(c.GetCompare(), m.asked[oracle.Compare].Load()),
		Value:      max(c.GetValue(), m.asked[oracle.Value].Load()),
		Choose:     max(c.GetChoose(), m.asked[oracle.Choose].Load()),
		RoundTrips: max(c.GetRoundTrips(), m.trips.Load()),
	}
}
