-- Format 1. docs/architecture.md describes the tables; the SQLite migration of this number is their twin.
-- Times are milliseconds since 1970.

-- +goose Up
CREATE TABLE instances (
    key        BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id         TEXT    NOT NULL UNIQUE,
    info       BYTEA   NOT NULL,
    created_at BIGINT  NOT NULL
);

CREATE TABLE instance_parts (
    instance_key BIGINT  NOT NULL REFERENCES instances ON DELETE CASCADE,
    seq          BIGINT  NOT NULL,
    data         BYTEA   NOT NULL,
    PRIMARY KEY (instance_key, seq)
);

CREATE TABLE instance_callbacks (
    instance_key BIGINT  NOT NULL REFERENCES instances ON DELETE CASCADE,
    hospital     BYTEA   NOT NULL,
    ties         BIGINT  NOT NULL,
    PRIMARY KEY (instance_key, hospital)
);

CREATE TABLE matches (
    key          BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id           TEXT    NOT NULL UNIQUE,
    instance_key BIGINT  NOT NULL REFERENCES instances ON DELETE CASCADE,
    state        BIGINT  NOT NULL,
    attempt      BIGINT  NOT NULL DEFAULT 0,
    rescues      BIGINT  NOT NULL DEFAULT 0,
    job_id       BIGINT  NOT NULL DEFAULT 0,
    due_at       BIGINT  NOT NULL DEFAULT 0,
    ended_at     BIGINT,
    request      BYTEA   NOT NULL,
    message      BYTEA   NOT NULL
);
CREATE INDEX matches_by_instance ON matches (instance_key, key);
CREATE INDEX matches_by_state ON matches (state, due_at);
CREATE INDEX matches_by_end ON matches (ended_at);

CREATE TABLE result_parts (
    match_key BIGINT  NOT NULL REFERENCES matches ON DELETE CASCADE,
    list      TEXT    NOT NULL,
    end_index BIGINT  NOT NULL,
    data      BYTEA   NOT NULL,
    PRIMARY KEY (match_key, list, end_index)
);

CREATE TABLE hosts (
    key        BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    match_key  BIGINT  NOT NULL REFERENCES matches ON DELETE CASCADE,
    hospital   BYTEA   NOT NULL,
    token_hash BYTEA   NOT NULL UNIQUE,
    UNIQUE (match_key, hospital)
);

-- An index on key alone would tempt the planner to walk every host's queries in order.
CREATE TABLE queries (
    key      BIGINT GENERATED ALWAYS AS IDENTITY,
    host_key BIGINT  NOT NULL REFERENCES hosts ON DELETE CASCADE,
    id       BYTEA   NOT NULL,
    asked_at BIGINT  NOT NULL,
    query    BYTEA   NOT NULL,
    answer   BYTEA,
    UNIQUE (id, host_key)
);
CREATE INDEX queries_in_order ON queries (host_key, key);
CREATE INDEX queries_unanswered ON queries (host_key, key) WHERE answer IS NULL;
