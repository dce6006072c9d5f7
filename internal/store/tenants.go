package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/seasons"
)

// For returns the store as a tenant sees it. All else goes by keys, which only that tenant's own ids lead to.
func (s *Store) For(tenant database.Tenant) *Store {
	bound := *s
	bound.Instances = &instances.Instances{DB: s.DB, Tenant: tenant}
	bound.Matches = &matches.Matches{Jobs: s.Jobs, Tenant: tenant}
	bound.Seasons = &seasons.Seasons{DB: s.DB, Tenant: tenant, Instances: bound.Instances, Matches: bound.Matches}
	return &bound
}

// Tenants returns those that have an instance or a match.
func (s *Store) Tenants(ctx context.Context) (tenants []database.Tenant, _ error) {
	readRow := func(rows *sql.Rows) error {
		var tenant database.Tenant
		err := rows.Scan(&tenant)
		tenants = append(tenants, tenant)
		return err
	}
	err := database.ForEachRow(ctx, s.Reader, readRow, `SELECT tenant FROM instances UNION SELECT tenant FROM matches ORDER BY 1`)
	return tenants, err
}

// CheckOwners returns an error if any row would be listed for another tenant than its id says.
func (s *Store) CheckOwners(ctx context.Context) error {
	readRow := func(rows *sql.Rows) error {
		var listedFor database.Tenant
		var id string
		if err := rows.Scan(&listedFor, &id); err != nil {
			return err
		}
		if owner, _ := database.SplitID(id); owner != listedFor {
			return database.DamagedError("tenant of "+problem.Quote(id), errors.New("it is at odds with the id"))
		}
		return nil
	}
	return database.ForEachRow(ctx, s.Reader, readRow, `SELECT tenant, id FROM instances UNION ALL SELECT tenant, id FROM matches`)
}

// StoredBytes returns about how much the tenant has stored: its instances, its rosters and entries, and the results and journals of
// matches that have ended.
func (s *Store) StoredBytes(ctx context.Context) (int64, error) {
	const query = `SELECT CAST((SELECT coalesce(sum(content_bytes), 0) FROM instances WHERE tenant = $1) +
		(SELECT coalesce(sum(stored_bytes), 0) FROM matches WHERE tenant = $1) +
		(SELECT coalesce(sum(length(rosters.message)), 0) FROM seasons JOIN rosters ON season_key = key WHERE tenant = $1) +
		(SELECT coalesce(sum(length(entries.message)), 0) FROM seasons JOIN entries ON season_key = seasons.key WHERE tenant = $1) AS BIGINT)`
	return database.QueryNumber(ctx, s.Reader, query, s.Instances.Tenant)
}
