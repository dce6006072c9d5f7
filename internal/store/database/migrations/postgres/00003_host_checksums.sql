-- Format 3. docs/architecture.md describes the tables; the SQLite migration of this number is their twin.
-- The two tables that had no checksum get one. A replica of format 2 leaves it out during a rollout.

-- +goose Up
ALTER TABLE instance_callbacks ADD COLUMN checksum BYTEA;
ALTER TABLE hosts ADD COLUMN checksum BYTEA;

UPDATE instance_callbacks SET checksum = substr(sha256(int8send(instance_key) || int8send(ties) || hospital), 1, 8);
UPDATE hosts SET checksum = substr(sha256(int8send(match_key) || hospital || token_hash), 1, 8);
