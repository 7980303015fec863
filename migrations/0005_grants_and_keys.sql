-- Grants and API keys share the index of sign-ins, so all that ends a user's tokens ends them too.
-- Their `device` is the client's or the key's name.
ALTER TABLE signins ADD COLUMN kind TEXT NOT NULL DEFAULT 'signin';
ALTER TABLE signins ADD COLUMN client_id TEXT;
ALTER TABLE signins ADD COLUMN scope TEXT;
CREATE INDEX signins_client ON signins (client_id, revoked) WHERE client_id IS NOT NULL;

CREATE TABLE oauth_clients (
  id TEXT PRIMARY KEY,
  -- operator, registration or document
  source TEXT NOT NULL,
  -- JSON: its name, URIs and what it may do
  metadata TEXT NOT NULL,
  secret_digest TEXT,
  -- The row stays, or a client's metadata document would bring it back.
  removed INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  -- Null for the operator's clients, and for removed ones.
  prune_at INTEGER
) STRICT, WITHOUT ROWID;
CREATE INDEX oauth_clients_prunable ON oauth_clients (prune_at) WHERE prune_at IS NOT NULL;

-- A consent counts only while the user has this UserToken. Its lists are divided by spaces.
CREATE TABLE oauth_consents (
  uid TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
  client_id TEXT NOT NULL REFERENCES oauth_clients ON DELETE CASCADE,
  user_token TEXT NOT NULL,
  scope TEXT NOT NULL,
  resources TEXT NOT NULL,
  -- The hosts and schemes that the user was shown. Empty for the operator's clients.
  destinations TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  PRIMARY KEY (uid, client_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX oauth_consents_client ON oauth_consents (client_id);

-- A device that waits for its user. `answer` is null, `denied`, or the id of its grant.
CREATE TABLE oauth_devices (
  code_digest TEXT PRIMARY KEY,
  user_code_digest TEXT NOT NULL UNIQUE,
  client_id TEXT NOT NULL,
  scope TEXT NOT NULL,
  resources TEXT NOT NULL,
  answer TEXT,
  polled_at INTEGER NOT NULL DEFAULT 0,
  expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX oauth_devices_expiry ON oauth_devices (expires_at);

-- The one key that signs has no `retired_at`, and only it has its private half.
CREATE TABLE signing_keys (
  id TEXT PRIMARY KEY,
  public_jwk TEXT NOT NULL,
  private_sealed TEXT,
  created_at INTEGER NOT NULL,
  retired_at INTEGER
) STRICT;
CREATE UNIQUE INDEX signing_keys_current ON signing_keys (ifnull(retired_at, 0)) WHERE retired_at IS NULL;

INSERT INTO schema_versions VALUES (5);
