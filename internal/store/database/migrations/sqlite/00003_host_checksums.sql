-- Format 3. docs/architecture.md describes the tables; the PostgreSQL migration of this number is their twin.
-- The two tables that had no checksum get one. A replica of format 2 leaves it out during a rollout.

-- +goose Up
ALTER TABLE instance_callbacks ADD COLUMN checksum BLOB;
ALTER TABLE hosts ADD COLUMN checksum BLOB;

UPDATE instance_callbacks SET checksum = matchd_checksum(instance_key, ties, hospital);
UPDATE hosts SET checksum = matchd_checksum(match_key, hospital, token_hash);
