-- Format 4. docs/architecture.md describes the tables; the SQLite migration of this number is their twin.
-- All that is stored so far, and all that an earlier replica stores during a rollout, is the default tenant's.

-- +goose Up
ALTER TABLE instances ADD COLUMN tenant TEXT NOT NULL DEFAULT 'default';
ALTER TABLE matches ADD COLUMN tenant TEXT NOT NULL DEFAULT 'default';
ALTER TABLE matches ADD COLUMN stored_bytes BIGINT NOT NULL DEFAULT 0;
ALTER TABLE matches ADD COLUMN queued_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE matches ADD COLUMN trace_parent TEXT NOT NULL DEFAULT '';
CREATE INDEX instances_by_tenant ON instances (tenant, key);
CREATE INDEX matches_by_tenant ON matches (tenant, key);
UPDATE matches SET stored_bytes = length(message) + (SELECT coalesce(sum(length(data)), 0) FROM result_parts WHERE match_key = matches.key);

CREATE TABLE sessions (
    token_hash BYTEA PRIMARY KEY,
    tenant     TEXT NOT NULL,
    role       TEXT NOT NULL,
    person     TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_end ON sessions (expires_at);
