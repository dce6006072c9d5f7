-- Format 2. docs/architecture.md describes the tables; the PostgreSQL migration of this number is their twin.
-- checksum.go defines the checksums. Every new column may be left out, as a replica of format 1 does during a rollout.

-- +goose Up
ALTER TABLE instances ADD COLUMN content_bytes INTEGER NOT NULL DEFAULT 0;
ALTER TABLE instances ADD COLUMN content_entries INTEGER NOT NULL DEFAULT 0;
ALTER TABLE instances ADD COLUMN checksum BLOB;
ALTER TABLE instance_parts ADD COLUMN checksum BLOB;

ALTER TABLE matches ADD COLUMN check_answers_at INTEGER NOT NULL DEFAULT 0;
ALTER TABLE matches ADD COLUMN is_long INTEGER NOT NULL DEFAULT 0;
-- A replica of format 1 would pass over a new match's options. It counts only attempt, so its claim breaks this rule.
ALTER TABLE matches ADD COLUMN guarded_attempt INTEGER CONSTRAINT needs_a_newer_matchd CHECK (guarded_attempt = attempt);
ALTER TABLE matches ADD COLUMN checksum BLOB;
ALTER TABLE result_parts ADD COLUMN checksum BLOB;

ALTER TABLE hosts ADD COLUMN clock_start INTEGER NOT NULL DEFAULT 0;
ALTER TABLE queries ADD COLUMN query_checksum BLOB;
ALTER TABLE queries ADD COLUMN answer_checksum BLOB;

CREATE TABLE uptime (key INTEGER PRIMARY KEY, seen_at INTEGER NOT NULL);
INSERT INTO uptime (key, seen_at) VALUES (1, 0);

UPDATE instances SET content_bytes = (SELECT coalesce(sum(length(data)), 0) FROM instance_parts WHERE instance_key = instances.key);
UPDATE instances SET content_entries = content_bytes / 6; -- a guess, which only sizes the memory that a run is given

UPDATE instances SET checksum = matchd_checksum(id, info);
UPDATE instance_parts SET checksum = matchd_checksum(instance_key, seq, data);
UPDATE matches SET checksum = matchd_checksum(instance_key, state, id, request, message)
    WHERE ended_at IS NOT NULL;
UPDATE result_parts SET checksum = matchd_checksum(match_key, end_index, list, data);
UPDATE queries SET
    query_checksum = matchd_checksum(host_key, id, query),
    answer_checksum = matchd_checksum(host_key, id, answer);
