-- Format 6. docs/architecture.md describes the tables; the SQLite migration of this number is their twin.

-- +goose Up
ALTER TABLE matches ADD COLUMN labels BYTEA;
ALTER TABLE matches ADD COLUMN labels_checksum BYTEA;
ALTER TABLE matches ADD COLUMN reopenings BIGINT NOT NULL DEFAULT 0;

CREATE TABLE host_tokens (
    token_hash BYTEA PRIMARY KEY,
    host_key   BIGINT NOT NULL REFERENCES hosts ON DELETE CASCADE,
    checksum   BYTEA NOT NULL
);
CREATE INDEX host_tokens_by_host ON host_tokens (host_key);

CREATE TABLE orders (
    host_key BIGINT PRIMARY KEY REFERENCES hosts ON DELETE CASCADE,
    checksum BYTEA NOT NULL,
    message  BYTEA NOT NULL
);

CREATE TABLE earlier_answers (
    host_key BIGINT NOT NULL REFERENCES hosts ON DELETE CASCADE,
    id       BYTEA NOT NULL,
    checksum BYTEA NOT NULL,
    answer   BYTEA NOT NULL,
    PRIMARY KEY (host_key, id)
);
