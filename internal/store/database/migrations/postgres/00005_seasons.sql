-- Format 5. docs/architecture.md describes the tables; the SQLite migration of this number is their twin.

-- +goose Up
CREATE TABLE seasons (
    key            BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id             TEXT NOT NULL UNIQUE,
    tenant         TEXT NOT NULL,
    version        BIGINT NOT NULL DEFAULT 0,
    roster_version BIGINT NOT NULL DEFAULT 0,
    ended_at       BIGINT,
    message        BYTEA NOT NULL,
    checksum       BYTEA NOT NULL
);
CREATE INDEX seasons_by_tenant ON seasons (tenant, key);

CREATE TABLE rosters (
    season_key BIGINT PRIMARY KEY REFERENCES seasons ON DELETE CASCADE,
    checksum   BYTEA NOT NULL,
    message    BYTEA NOT NULL
);

CREATE TABLE participants (
    key         BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    season_key  BIGINT NOT NULL REFERENCES seasons ON DELETE CASCADE,
    is_hospital BIGINT NOT NULL,
    id          BYTEA NOT NULL,
    owner_key   BIGINT,
    message     BYTEA NOT NULL,
    checksum    BYTEA NOT NULL,
    UNIQUE (season_key, is_hospital, id)
);
CREATE INDEX participants_in_order ON participants (season_key, key);

CREATE TABLE links (
    token_hash      BYTEA PRIMARY KEY,
    participant_key BIGINT NOT NULL REFERENCES participants ON DELETE CASCADE,
    checksum        BYTEA NOT NULL
);
CREATE INDEX links_by_participant ON links (participant_key);

CREATE TABLE entries (
    key        BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    season_key BIGINT NOT NULL,
    owner_key  BIGINT NOT NULL REFERENCES participants ON DELETE CASCADE,
    kind       BIGINT NOT NULL,
    counted_in BIGINT NOT NULL DEFAULT 0,
    message    BYTEA NOT NULL,
    checksum   BYTEA NOT NULL
);
CREATE INDEX entries_by_owner ON entries (owner_key, kind, key);
CREATE INDEX entries_by_season ON entries (season_key, kind, key);

CREATE TABLE outcomes (
    participant_key BIGINT PRIMARY KEY REFERENCES participants ON DELETE CASCADE,
    places          BYTEA NOT NULL,
    places_checksum BYTEA NOT NULL,
    words_checksum  BYTEA NOT NULL,
    words           BYTEA NOT NULL
);

CREATE TABLE outbox (
    key             BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    participant_key BIGINT NOT NULL REFERENCES participants ON DELETE CASCADE,
    kind            BIGINT NOT NULL,
    state           BIGINT NOT NULL DEFAULT 0,
    attempts        BIGINT NOT NULL DEFAULT 0,
    due_at          BIGINT NOT NULL DEFAULT 0,
    error           TEXT NOT NULL DEFAULT ''
);
CREATE INDEX outbox_by_participant ON outbox (participant_key, key);
CREATE INDEX outbox_due ON outbox (state, due_at, key);

ALTER TABLE instances ADD COLUMN season_key BIGINT REFERENCES seasons ON DELETE CASCADE;
CREATE INDEX instances_by_season ON instances (season_key);
ALTER TABLE matches ADD COLUMN is_round BIGINT NOT NULL DEFAULT 0;
ALTER TABLE matches ADD COLUMN erasures BIGINT NOT NULL DEFAULT 0;
