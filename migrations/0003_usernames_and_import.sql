ALTER TABLE users ADD COLUMN username TEXT;
ALTER TABLE users ADD COLUMN username_verifier TEXT;
ALTER TABLE email_changes ADD COLUMN username_verifier TEXT;
CREATE UNIQUE INDEX users_username ON users (username) WHERE username IS NOT NULL;

ALTER TABLE users ADD COLUMN external_id TEXT;
-- A digest of the address that an import brought. It stays when the address changes, so a second import knows the user.
ALTER TABLE users ADD COLUMN imported_as TEXT;
-- Null unless imported. An index on an expression of the verifier would make a count read every user.
ALTER TABLE users ADD COLUMN has_old_hash INTEGER;

-- D1 bills a row for each index, so this one both finds an imported user and counts those who have their old hash.
CREATE INDEX users_imported ON users (has_old_hash, ifnull(external_id, imported_as)) WHERE has_old_hash IS NOT NULL;

-- Housekeeping spares imported users, and would otherwise read past them on every run.
CREATE INDEX users_prunable ON users (created_at) WHERE email_verified = 0 AND imported_as IS NULL;

-- One row: the estimated time to check the costliest hash that was imported.
CREATE TABLE import_cost (
  id INTEGER PRIMARY KEY CHECK (id = 1),
  milliseconds INTEGER NOT NULL
) STRICT;

INSERT INTO schema_versions VALUES (3);
