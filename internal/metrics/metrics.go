// Package metrics defines what matchd exports to Prometheus. No label is ever an id.
package metrics

import (
	"errors"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/version"
)

// Metrics is one server's metrics.
type Metrics struct {
	Registry *prometheus.Registry

	RPCs           *prometheus.CounterVec
	RPCDuration    *prometheus.HistogramVec
	AnswerLatency  prometheus.Histogram
	ConnectedHosts prometheus.Gauge
	DatabaseUp     prometheus.Gauge
	Rescued        prometheus.Counter
	DiskFull       prometheus.Counter

	queries, verdicts, ended *prometheus.CounterVec
	rounds, proposals        prometheus.Counter
	stages                   *prometheus.HistogramVec
	active, diskFree         *prometheus.GaugeVec
}

// New registers every metric, with each known label value at zero so that rates start right.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(prometheus.WrapRegistererWithPrefix("matchd_", registry))
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauge := func(name, help string, labels ...string) *prometheus.GaugeVec {
		return with.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, buckets int, labels ...string) *prometheus.HistogramVec {
		options := prometheus.HistogramOpts{Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(0.001, 4, buckets)}
		return with.NewHistogramVec(options, labels)
	}
	m := &Metrics{
		Registry:       registry,
		RPCs:           counter("rpcs_total", "Calls finished, over gRPC or REST.", "method", "code"),
		RPCDuration:    histogram("rpc_duration_seconds", "Time from a call's start to its end.", 10, "method"),
		ConnectedHosts: gauge("connected_hosts", "Open HostOracle streams and ListQueries calls.").WithLabelValues(),
		DatabaseUp:     gauge("database_up", "Whether the database answered the last check.").WithLabelValues(),
		Rescued:        counter("rescued_matches_total", "Matches queued again because their worker died.").WithLabelValues(),
		DiskFull:       counter("disk_full_errors_total", "Writes that the database had no room for.").WithLabelValues(),
		AnswerLatency: with.NewHistogram(prometheus.HistogramOpts{
			Name:    "answer_latency_seconds",
			Help:    "Time from putting a query to recording its answer.",
			Buckets: prometheus.ExponentialBuckets(0.001, 5, 13),
		}),
		queries:   counter("oracle_queries_total", "Queries put to hospitals.", "query", "oracle"),
		verdicts:  counter("verdicts_total", "Runs that gave a result.", "verdict"),
		ended:     counter("matches_ended_total", "Stored matches that this replica ended.", "state"),
		rounds:    counter("rounds_total", "Rounds of deferred acceptance in runs that gave a result.").WithLabelValues(),
		proposals: counter("proposals_total", "Applications and offers in runs that gave a result.").WithLabelValues(),
		stages:    histogram("stage_duration_seconds", "Time in each stage of a run.", 10, "stage"),
		diskFree:  gauge("disk_free_ratio", "The share of an SQLite database's disk that is free."),
		active:    gauge("matches", "Stored matches that have not ended, across all replicas.", "state"),
	}
	gauge("build_info", "Always 1.", "version").WithLabelValues(version.String()).Set(1)
	for _, kind := range market.KindNames() {
		m.CountQueries(kind, [oracle.Kinds]int64{})
	}
	for verdict := pb.Verdict_VERDICT_STABLE; verdict <= pb.Verdict_VERDICT_UNSTABLE; verdict++ {
		m.verdicts.WithLabelValues(label(verdict.String()))
	}
	for state := pb.State_STATE_SUCCEEDED; state <= pb.State_STATE_CANCELLED; state++ {
		m.ended.WithLabelValues(label(state.String()))
	}
	m.SetActive(nil)
	return m
}

// WatchMemory exports the memory budget, and what is reserved of it.
func (m *Metrics) WatchMemory(budget int64, reserved func() int64) {
	gauge := func(name, help string, value func() int64) {
		options := prometheus.GaugeOpts{Name: "matchd_" + name, Help: help}
		promauto.With(m.Registry).NewGaugeFunc(options, func() float64 { return float64(value()) })
	}
	gauge("memory_budget_bytes", "The memory that calls and stored matches share.", func() int64 { return budget })
	gauge("memory_reserved_bytes", "What the work in progress is estimated to need.", reserved)
}

// label turns STATE_QUEUED into queued.
func label(enum string) string {
	_, value, _ := strings.Cut(enum, "_")
	return strings.ToLower(value)
}

// CountQueries counts queries of each kind, put to one kind of oracle.
func (m *Metrics) CountQueries(oracleKind string, counts [oracle.Kinds]int64) {
	for kind := range oracle.Kinds {
		m.queries.WithLabelValues(kind.String(), oracleKind).Add(float64(counts[kind]))
	}
}

// CountCallbackQueries counts queries as they are put to a callback hospital.
func (m *Metrics) CountCallbackQueries(counts [oracle.Kinds]int64) {
	m.CountQueries(callbackKind, counts)
}

const callbackKind = "callback"

// Observer returns an observer that records a run that starts now.
func (m *Metrics) Observer() solver.Observer {
	start := time.Now()
	onStage := func(stage string) {
		m.stages.WithLabelValues(stage).Observe(time.Since(start).Seconds())
		start = time.Now()
	}
	return solver.Observer{OnStage: onStage, OnEnd: m.countRun}
}

// countRun leaves out the queries to callbacks, since a run that resumes replays the earlier ones.
func (m *Metrics) countRun(status solver.Status, solved *result.Result, err error) {
	if errors.Is(err, engine.ErrSuspended) {
		return // it will start again
	}
	for kind, counts := range status.QueriesByOracle() {
		if kind != callbackKind {
			m.CountQueries(kind, counts)
		}
	}
	if err != nil {
		return
	}
	m.rounds.Add(float64(solved.Overview.GetSummary().GetRounds()))
	m.proposals.Add(float64(solved.Overview.GetSummary().GetProposals()))
	m.verdicts.WithLabelValues(label(solved.Overview.GetStability().GetVerdict().String())).Inc()
}

// CountEnd counts a stored match that has ended.
func (m *Metrics) CountEnd(state pb.State) { m.ended.WithLabelValues(label(state.String())).Inc() }

// SetActive records how many stored matches are in each state short of an end.
func (m *Metrics) SetActive(counts map[pb.State]int) {
	for state := pb.State_STATE_QUEUED; state <= pb.State_STATE_WAITING; state++ {
		m.active.WithLabelValues(label(state.String())).Set(float64(counts[state]))
	}
}

// SetDiskFree records the share of the database's disk that is free. Until it is called there is no such series.
func (m *Metrics) SetDiskFree(share float64) { m.diskFree.WithLabelValues().Set(share) }
