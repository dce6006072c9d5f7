package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/testkit/process"
)

const (
	seasonCallers = 32
	// viewsPerSecond is the pace of results day. Calls are timed from when they were due, so a stall counts against all that it holds up.
	viewsPerSecond = 2000
)

func newSeasonCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "season", Short: "Saving rankings, and results day while a round runs", Args: cobra.NoArgs}
	doctors := cmd.Flags().Int("doctors", floodDoctors, "how many take part")
	database := cmd.Flags().String("database", "matchd.db", "an empty database")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withWorkshop(cmd.Context(), func(w *workshop) error {
			server := &process.Server{Command: []string{w.binary, "serve", "--database", *database}, Folder: w.folder}
			if err := server.Start(cmd.Context()); err != nil {
				return err
			}
			defer func() { _ = server.Stop(os.Kill) }()
			c, err := client.New(server.GRPC, client.Options{})
			if err != nil {
				return err
			}
			defer func() { _ = c.Close() }()
			b := &seasonBench{Client: c, url: "http://" + server.HTTP, transport: &http.Transport{MaxIdleConnsPerHost: seasonCallers}}
			return b.run(cmd.Context(), *doctors)
		})
	}
	return cmd
}

type seasonBench struct {
	*client.Client
	url       string
	transport *http.Transport
	links     []*pb.Link
	rankings  []string
}

func (b *seasonBench) run(ctx context.Context, doctors int) error {
	printHeader(fmt.Sprint(doctors, " participants"), "s", "Calls a second", "Median ms", "p99 ms")
	steps := []struct {
		name string
		work func(context.Context) ([]time.Duration, error)
	}{
		{"Creating the season and its links", func(ctx context.Context) ([]time.Duration, error) { return nil, b.create(ctx, doctors) }},
		{"`PUT /v1/me/ranking`, by everyone", b.rankAll},
		{"Closing, drawing and publishing", func(ctx context.Context) ([]time.Duration, error) { return nil, b.firstRound(ctx) }},
		{"`GET /v1/me`, while the second round is drawn three times", b.viewDuring(b.drawThreeTimes)},
		{"`GET /v1/me`, while it is published", b.viewDuring(func(ctx context.Context) error { return b.publish(ctx, 2) })},
	}
	for _, step := range steps {
		start := time.Now()
		times, err := step.work(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
		took := time.Since(start)
		if len(times) == 0 {
			printRow(step.name, seconds(took), "", "", "")
			continue
		}
		printRow(step.name, seconds(took), fmt.Sprintf("%.0f", float64(len(times))/took.Seconds()), milliseconds(median(times)),
			milliseconds(quantile(times, 0.99)))
	}
	return nil
}

func (b *seasonBench) create(ctx context.Context, doctors int) error {
	roster, err := synth.Market(synth.Config{Doctors: doctors})
	if err != nil {
		return err
	}
	for _, doctor := range roster.GetDoctors() {
		body, err := json.Marshal(map[string][]string{"ranking": doctor.GetRanking()})
		if err != nil {
			return err
		}
		b.rankings = append(b.rankings, string(body))
		doctor.Ranking = nil
	}
	if _, err := b.Seasons.CreateSeason(ctx, &pb.CreateSeasonRequest{Id: "s", Instance: roster}); err != nil {
		return err
	}
	issued, err := b.Seasons.CreateLinks(ctx, &pb.CreateLinksRequest{Id: "s"})
	b.links = issued.GetLinks()
	return err
}

func (b *seasonBench) call(ctx context.Context, doctor int, method, path, body string) error {
	request, err := http.NewRequestWithContext(ctx, method, b.url+path, strings.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+b.links[doctor].GetToken())
	response, err := b.transport.RoundTrip(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if _, err := io.Copy(io.Discard, response.Body); err != nil || response.StatusCode == http.StatusOK {
		return err
	}
	return fmt.Errorf("%s %s: %s", method, path, response.Status)
}

// inTurns has several callers take the turns from 0 on, for as long as there are more. Each turn says when it began.
func inTurns(more func(turn int) bool, take func(turn int) (time.Time, error)) (times []time.Duration, failure error) {
	var next atomic.Int64
	var mu sync.Mutex
	var callers sync.WaitGroup
	for range seasonCallers {
		callers.Go(func() {
			for turn := int(next.Add(1) - 1); more(turn); turn = int(next.Add(1) - 1) {
				start, err := take(turn)
				mu.Lock()
				times = append(times, time.Since(start))
				if err != nil {
					failure = err
				}
				mu.Unlock()
			}
		})
	}
	callers.Wait()
	return times, failure
}

func (b *seasonBench) rankAll(ctx context.Context) ([]time.Duration, error) {
	return inTurns(func(doctor int) bool { return doctor < len(b.links) }, func(doctor int) (time.Time, error) {
		start := time.Now()
		return start, b.call(ctx, doctor, http.MethodPut, "/v1/me/ranking", b.rankings[doctor])
	})
}

func (b *seasonBench) firstRound(ctx context.Context) error {
	if _, err := b.Seasons.CloseSeason(ctx, &pb.CloseSeasonRequest{Id: "s"}); err != nil {
		return err
	}
	if err := b.draw(ctx); err != nil {
		return err
	}
	return b.publish(ctx, 1)
}

func (b *seasonBench) draw(ctx context.Context) error {
	round, err := b.Seasons.CreateRound(ctx, &pb.CreateRoundRequest{Id: "s", Seed: "drawn"})
	if err != nil {
		return err
	}
	_, err = b.Wait(ctx, round.GetMatchId(), nil)
	return err
}

func (b *seasonBench) publish(ctx context.Context, number int32) error {
	_, err := b.Seasons.PublishRound(ctx, &pb.PublishRoundRequest{Id: "s", Number: number})
	return err
}

// drawThreeTimes has one more doctor leave each time, and keeps the last draft.
func (b *seasonBench) drawThreeTimes(ctx context.Context) error {
	for doctor := range 3 {
		if doctor > 0 {
			if _, err := b.Seasons.DiscardRound(ctx, &pb.DiscardRoundRequest{Id: "s", Number: 2}); err != nil {
				return err
			}
		}
		if err := b.call(ctx, doctor, http.MethodPost, "/v1/me/reply", `{"reply": "REPLY_WITHDRAW"}`); err != nil {
			return err
		}
		if err := b.draw(ctx); err != nil {
			return err
		}
	}
	return nil
}

// viewDuring returns a step in which participants look at their pages for as long as some work takes.
func (b *seasonBench) viewDuring(work func(context.Context) error) func(context.Context) ([]time.Duration, error) {
	return func(ctx context.Context) (times []time.Duration, _ error) {
		var isDone atomic.Bool
		start := time.Now()
		view := func() (err error) {
			times, err = inTurns(func(int) bool { return !isDone.Load() }, func(turn int) (time.Time, error) {
				due := start.Add(time.Duration(turn) * time.Second / viewsPerSecond)
				time.Sleep(time.Until(due))
				const stride = 7919 // so that neighbours do not follow each other
				return due, b.call(ctx, turn*stride%len(b.links), http.MethodGet, "/v1/me", "")
			})
			return err
		}
		err := parallel.All(view, func() error {
			defer isDone.Store(true)
			return work(ctx)
		})
		return times, err
	}
}
