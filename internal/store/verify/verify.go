// Package verify checks a whole database or a backup: its pages, every checksum, and that each result is what its
// verdict says. The audit also finds damage from before there were checksums.
package verify

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/stored"
)

// Report is what was checked and found.
type Report struct {
	Format             int64
	Instances, Matches int
	Results, Answers   int
	Seasons            int
	// Damage has a line for each damaged instance or match, and for the file as a whole.
	Damage []string
}

// Database checks an SQLite file or a PostgreSQL database, which may be in use. It changes nothing.
func Database(ctx context.Context, database string) (*Report, error) {
	s, format, err := store.OpenReadOnly(ctx, database)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	c := &checker{store: s, Report: Report{Format: format}, callbacks: map[int64][]string{}}
	for _, check := range []func(context.Context) error{s.CheckFile, s.CheckBookkeeping, s.CheckOwners, c.checkTenants, c.checkSeasons} {
		if err := c.note("the database", check(ctx)); err != nil {
			return nil, err
		}
	}
	return &c.Report, nil
}

type checker struct {
	Report
	store *store.Store // as the tenant that is being checked sees it
	// callbacks has the callback hospitals of each instance that is sound, by its key.
	callbacks map[int64][]string
}

// note records damage to something, and returns any error that must stop the check.
func (c *checker) note(subject string, err error) error {
	storeErr, _ := errors.AsType[*database.Error](err)
	switch database.CauseOf(err) {
	case database.Damaged, database.Refused: // a statement is refused if the damage is to the schema
		c.Damage = append(c.Damage, fmt.Sprintf("%s: %s (%v)", subject, storeErr.Finding(), storeErr.Detail))
		return nil
	case database.NotFound: // it has just been deleted
		return nil
	default:
		return err
	}
}

// eachPage calls read for one page after another, until it returns no next position.
func eachPage(read func(database.Page) (next int64, err error)) error {
	page := database.Page{Size: 1000}
	for {
		next, err := read(page)
		if err != nil || next == 0 {
			return err
		}
		page.After = next
	}
}

func (c *checker) checkTenants(ctx context.Context) error {
	tenants, err := c.store.Tenants(ctx)
	if err != nil {
		return err
	}
	for _, tenant := range tenants {
		c.store = c.store.For(tenant)
		for _, check := range []func(context.Context) error{c.checkInstances, c.checkMatches} {
			if err := c.note("the database", check(ctx)); err != nil {
				return err
			}
		}
	}
	return nil
}

// name returns an id as the report has it, with any tenant but the default.
func (c *checker) name(id string) string { return problem.Quote(c.store.Instances.Tenant.StoredID(id)) }

func (c *checker) checkInstances(ctx context.Context) error {
	return eachPage(func(page database.Page) (int64, error) {
		instances, next, err := c.store.ListInstances(ctx, page)
		for _, info := range instances {
			c.Instances++
			if err := c.note("instance "+c.name(info.GetId()), c.checkInstance(ctx, info.GetId())); err != nil {
				return 0, err
			}
		}
		return next, err
	})
}

func (c *checker) checkInstance(ctx context.Context, id string) error {
	instance, err := c.store.Instance(ctx, id)
	if err != nil {
		return err
	}
	_, m, err := stored.LoadInstance(ctx, c.store, instance.Key, instance.Info.GetDigest())
	if err != nil {
		return err
	}
	callbacks, err := c.store.Callbacks(ctx, instance.Key)
	if err != nil {
		return err
	}
	if _, err := c.store.Instance(ctx, id); err != nil { // which finds none if its rows have just been deleted
		return err
	}
	if !maps.Equal(callbacks, m.CallbackTies()) {
		return matches.WrongHospitalsError()
	}
	c.callbacks[instance.Key] = slices.Collect(maps.Keys(callbacks))
	return nil
}

func (c *checker) checkMatches(ctx context.Context) error {
	return eachPage(func(page database.Page) (int64, error) {
		listed, next, err := c.store.ListMatches(ctx, 0, page)
		for _, match := range listed {
			c.Matches++
			if err := c.note("match "+c.name(match.GetId()), c.checkMatch(ctx, match.GetId())); err != nil {
				return 0, err
			}
		}
		return next, err
	})
}

func (c *checker) checkMatch(ctx context.Context, id string) error {
	match, err := c.store.Match(ctx, id)
	if err != nil {
		return err
	}
	if hospitals, isSound := c.callbacks[match.InstanceKey]; isSound {
		if err := c.store.CheckHosts(ctx, match.Key, hospitals); err != nil {
			if _, gone := c.store.Match(ctx, id); gone != nil { // Its hosts went with it, which is no damage.
				return gone
			}
			return err
		}
	}
	if err := c.checkCorrections(ctx, match); err != nil {
		return err
	}
	if err := c.store.CheckJournal(ctx, match); err != nil {
		return err
	}
	err = eachPage(func(page database.Page) (int64, error) {
		entries, next, err := c.store.Journal(ctx, match.Key, page)
		for _, entry := range entries {
			if entry.GetAnswer() != nil {
				c.Answers++
			}
		}
		return next, err
	})
	if err != nil || match.Message.GetState() != pb.State_STATE_SUCCEEDED {
		return err
	}
	c.Results++
	if match.Message.GetSimulation() != nil {
		_, err := stored.LoadSimulation(ctx, c.store, match)
		return err
	}
	loaded, err := stored.LoadResult(ctx, c.store, match)
	if err != nil {
		return err
	}
	if _, err := stored.LoadWarnings(ctx, c.store, match); err != nil {
		return err
	}
	assignments, err := stored.LoadAssignments(ctx, c.store, match)
	if err != nil {
		return err
	}
	return audit(ctx, loaded, assignments)
}

// checkCorrections reads each host's further tokens, its earlier answers and its order.
func (c *checker) checkCorrections(ctx context.Context, match *matches.Match) error {
	const firstWithCorrections = 6
	if c.Format < firstWithCorrections {
		return nil
	}
	hosts, err := c.store.Hosts(ctx, match.Key)
	if err != nil {
		return err
	}
	for _, host := range hosts {
		if _, err := c.store.Proxy(ctx, host); err != nil {
			return err
		}
		if err := c.store.CheckFurtherTokens(ctx, host); err != nil {
			return err
		}
	}
	return nil
}

// audit holds a stored result to a fresh audit of its assignments. Callback hospitals are not asked.
func audit(ctx context.Context, loaded *result.Result, assignments []*pb.Assignment) error {
	fresh, err := solver.Check(ctx, loaded.Market, assignments, loaded.Overview.GetOptions(), true)
	if err != nil {
		return err
	}
	isUnstable := func(r *result.Result) bool {
		return r.Overview.GetStability().GetVerdict() == pb.Verdict_VERDICT_UNSTABLE
	}
	if isUnstable(fresh) && !isUnstable(loaded) {
		return database.DamagedError("result", errors.New("it is not stable, though its verdict does not say so"))
	}
	for d, want := range fresh.Assignments() {
		// Earlier releases gave a rank to a place that its doctor never chose.
		wasNoChoice := want.Hospital != nil && loaded.Market.IsPreassigned(int32(d), loaded.Matching.Of(int32(d)))
		if got := assignments[d]; got.GetDoctor() != want.GetDoctor() || got.GetRank() != want.GetRank() && !wasNoChoice {
			return database.DamagedError("result", errors.New("an assignment is at odds with the market"))
		}
	}
	for h, want := range fresh.Hospitals {
		if got := loaded.Hospitals[h]; got.GetHospital() != want.GetHospital() || got.GetPlaced() != want.GetPlaced() {
			return database.DamagedError("result", errors.New("a hospital's count is at odds with the assignments"))
		}
	}
	return nil
}
