-- Format 1. docs/architecture.md describes the tables; the PostgreSQL migration of this number is their twin.
-- Times are milliseconds since 1970. AUTOINCREMENT keeps a deleted row's key from being used again.

-- +goose Up
CREATE TABLE instances (
    key        INTEGER PRIMARY KEY AUTOINCREMENT,
    id         TEXT    NOT NULL UNIQUE,
    info       BLOB    NOT NULL,
    created_at INTEGER NOT NULL
);

CREATE TABLE instance_parts (
    instance_key INTEGER NOT NULL REFERENCES instances ON DELETE CASCADE,
    seq          INTEGER NOT NULL,
    data         BLOB    NOT NULL,
    PRIMARY KEY (instance_key, seq)
);

CREATE TABLE instance_callbacks (
    instance_key INTEGER NOT NULL REFERENCES instances ON DELETE CASCADE,
    hospital     BLOB    NOT NULL,
    ties         INTEGER NOT NULL,
    PRIMARY KEY (instance_key, hospital)
);

CREATE TABLE matches (
    key          INTEGER PRIMARY KEY AUTOINCREMENT,
    id           TEXT    NOT NULL UNIQUE,
    instance_key INTEGER NOT NULL REFERENCES instances ON DELETE CASCADE,
    state        INTEGER NOT NULL,
    attempt      INTEGER NOT NULL DEFAULT 0,
    rescues      INTEGER NOT NULL DEFAULT 0,
    job_id       INTEGER NOT NULL DEFAULT 0,
    due_at       INTEGER NOT NULL DEFAULT 0,
    ended_at     INTEGER,
    request      BLOB    NOT NULL,
    message      BLOB    NOT NULL
);
CREATE INDEX matches_by_instance ON matches (instance_key, key);
CREATE INDEX matches_by_state ON matches (state, due_at);
CREATE INDEX matches_by_end ON matches (ended_at);

CREATE TABLE result_parts (
    match_key INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE,
    list      TEXT    NOT NULL,
    end_index INTEGER NOT NULL,
    data      BLOB    NOT NULL,
    PRIMARY KEY (match_key, list, end_index)
);

CREATE TABLE hosts (
    key        INTEGER PRIMARY KEY AUTOINCREMENT,
    match_key  INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE,
    hospital   BLOB    NOT NULL,
    token_hash BLOB    NOT NULL UNIQUE,
    UNIQUE (match_key, hospital)
);

CREATE TABLE queries (
    key      INTEGER PRIMARY KEY,
    host_key INTEGER NOT NULL REFERENCES hosts ON DELETE CASCADE,
    id       BLOB    NOT NULL,
    asked_at INTEGER NOT NULL,
    query    BLOB    NOT NULL,
    answer   BLOB,
    UNIQUE (id, host_key)
);
CREATE INDEX queries_in_order ON queries (host_key, key);
CREATE INDEX queries_unanswered ON queries (host_key, key) WHERE answer IS NULL;
