-- Format 5. docs/architecture.md describes the tables; the PostgreSQL migration of this number is their twin.

-- +goose Up
CREATE TABLE seasons (
    key            INTEGER PRIMARY KEY AUTOINCREMENT,
    id             TEXT NOT NULL UNIQUE,
    tenant         TEXT NOT NULL,
    version        INTEGER NOT NULL DEFAULT 0,
    roster_version INTEGER NOT NULL DEFAULT 0,
    ended_at       INTEGER,
    message        BLOB NOT NULL,
    checksum       BLOB NOT NULL
);
CREATE INDEX seasons_by_tenant ON seasons (tenant, key);

CREATE TABLE rosters (
    season_key INTEGER PRIMARY KEY REFERENCES seasons ON DELETE CASCADE,
    checksum   BLOB NOT NULL,
    message    BLOB NOT NULL
);

CREATE TABLE participants (
    key         INTEGER PRIMARY KEY AUTOINCREMENT,
    season_key  INTEGER NOT NULL REFERENCES seasons ON DELETE CASCADE,
    is_hospital INTEGER NOT NULL,
    id          BLOB NOT NULL,
    owner_key   INTEGER,
    message     BLOB NOT NULL,
    checksum    BLOB NOT NULL,
    UNIQUE (season_key, is_hospital, id)
);
CREATE INDEX participants_in_order ON participants (season_key, key);

CREATE TABLE links (
    token_hash      BLOB PRIMARY KEY,
    participant_key INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    checksum        BLOB NOT NULL
);
CREATE INDEX links_by_participant ON links (participant_key);

CREATE TABLE entries (
    key        INTEGER PRIMARY KEY AUTOINCREMENT,
    season_key INTEGER NOT NULL,
    owner_key  INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    kind       INTEGER NOT NULL,
    counted_in INTEGER NOT NULL DEFAULT 0,
    message    BLOB NOT NULL,
    checksum   BLOB NOT NULL
);
CREATE INDEX entries_by_owner ON entries (owner_key, kind, key);
CREATE INDEX entries_by_season ON entries (season_key, kind, key);

CREATE TABLE outcomes (
    participant_key INTEGER PRIMARY KEY REFERENCES participants ON DELETE CASCADE,
    places          BLOB NOT NULL,
    places_checksum BLOB NOT NULL,
    words_checksum  BLOB NOT NULL,
    words           BLOB NOT NULL
);

CREATE TABLE outbox (
    key             INTEGER PRIMARY KEY AUTOINCREMENT,
    participant_key INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    kind            INTEGER NOT NULL,
    state           INTEGER NOT NULL DEFAULT 0,
    attempts        INTEGER NOT NULL DEFAULT 0,
    due_at          INTEGER NOT NULL DEFAULT 0,
    error           TEXT NOT NULL DEFAULT ''
);
CREATE INDEX outbox_by_participant ON outbox (participant_key, key);
CREATE INDEX outbox_due ON outbox (state, due_at, key);

ALTER TABLE instances ADD COLUMN season_key INTEGER REFERENCES seasons ON DELETE CASCADE;
CREATE INDEX instances_by_season ON instances (season_key);
ALTER TABLE matches ADD COLUMN is_round INTEGER NOT NULL DEFAULT 0;
ALTER TABLE matches ADD COLUMN erasures INTEGER NOT NULL DEFAULT 0;
