-- Format 6. docs/architecture.md describes the tables; the PostgreSQL migration of this number is their twin.

-- +goose Up
ALTER TABLE matches ADD COLUMN labels BLOB;
ALTER TABLE matches ADD COLUMN labels_checksum BLOB;
ALTER TABLE matches ADD COLUMN reopenings INTEGER NOT NULL DEFAULT 0;

CREATE TABLE host_tokens (
    token_hash BLOB PRIMARY KEY,
    host_key   INTEGER NOT NULL REFERENCES hosts ON DELETE CASCADE,
    checksum   BLOB NOT NULL
);
CREATE INDEX host_tokens_by_host ON host_tokens (host_key);

CREATE TABLE orders (
    host_key INTEGER PRIMARY KEY REFERENCES hosts ON DELETE CASCADE,
    checksum BLOB NOT NULL,
    message  BLOB NOT NULL
);

CREATE TABLE earlier_answers (
    host_key INTEGER NOT NULL REFERENCES hosts ON DELETE CASCADE,
    id       BLOB NOT NULL,
    checksum BLOB NOT NULL,
    answer   BLOB NOT NULL,
    PRIMARY KEY (host_key, id)
);
