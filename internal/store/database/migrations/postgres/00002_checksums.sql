-- Format 2. docs/architecture.md describes the tables; the SQLite migration of this number is their twin.
-- checksum.go defines the checksums. Every new column may be left out, as a replica of format 1 does during a rollout.

-- +goose Up
ALTER TABLE instances ADD COLUMN content_bytes BIGINT NOT NULL DEFAULT 0;
ALTER TABLE instances ADD COLUMN content_entries BIGINT NOT NULL DEFAULT 0;
ALTER TABLE instances ADD COLUMN checksum BYTEA;
ALTER TABLE instance_parts ADD COLUMN checksum BYTEA;

ALTER TABLE matches ADD COLUMN check_answers_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE matches ADD COLUMN is_long BIGINT NOT NULL DEFAULT 0;
-- A replica of format 1 would pass over a new match's options. It counts only attempt, so its claim breaks this rule.
ALTER TABLE matches ADD COLUMN guarded_attempt BIGINT CONSTRAINT needs_a_newer_matchd CHECK (guarded_attempt = attempt);
ALTER TABLE matches ADD COLUMN checksum BYTEA;
ALTER TABLE result_parts ADD COLUMN checksum BYTEA;

ALTER TABLE hosts ADD COLUMN clock_start BIGINT NOT NULL DEFAULT 0;
ALTER TABLE queries ADD COLUMN query_checksum BYTEA;
ALTER TABLE queries ADD COLUMN answer_checksum BYTEA;

CREATE TABLE uptime (key BIGINT PRIMARY KEY, seen_at BIGINT NOT NULL);
INSERT INTO uptime (key, seen_at) VALUES (1, 0);

UPDATE instances SET content_bytes = (SELECT coalesce(sum(length(data)), 0) FROM instance_parts WHERE instance_key = instances.key);
UPDATE instances SET content_entries = content_bytes / 6; -- a guess, which only sizes the memory that a run is given

UPDATE instances SET checksum = substr(sha256(convert_to(id, 'UTF8') || info), 1, 8);
UPDATE instance_parts SET checksum = substr(sha256(int8send(instance_key) || int8send(seq) || data), 1, 8);
UPDATE matches SET checksum = substr(sha256(int8send(instance_key) || int8send(state) || convert_to(id, 'UTF8') || request || message), 1, 8)
    WHERE ended_at IS NOT NULL;
UPDATE result_parts SET checksum = substr(sha256(int8send(match_key) || int8send(end_index) || convert_to(list, 'UTF8') || data), 1, 8);
UPDATE queries SET
    query_checksum = substr(sha256(int8send(host_key) || id || query), 1, 8),
    answer_checksum = substr(sha256(int8send(host_key) || id || answer), 1, 8);
