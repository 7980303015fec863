-- Divided by spaces, and null for a user who has none.
ALTER TABLE users ADD COLUMN roles TEXT;
CREATE INDEX users_with_roles ON users (uid) WHERE roles IS NOT NULL;
-- Set for an account that only an invitation let in. It can be verified only while one is open.
ALTER TABLE users ADD COLUMN by_invitation INTEGER;

CREATE TABLE orgs (
  id TEXT PRIMARY KEY,
  slug TEXT NOT NULL UNIQUE,
  name TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  -- Who deleted it. From then on it shows nowhere, and the row goes with its last member.
  deleted_by TEXT,
  -- Null, or the uid after which the members have yet to hear that it was renamed or deleted.
  untold_after TEXT
) STRICT, WITHOUT ROWID;
CREATE INDEX orgs_untold ON orgs (id) WHERE untold_after IS NOT NULL;

-- Every slug that an organisation has ever had. It outlives them, and so holds no name.
CREATE TABLE used_slugs (digest TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

-- No cascade: code that knows nothing of owners cannot delete a member.
CREATE TABLE memberships (
  org_id TEXT NOT NULL REFERENCES orgs,
  uid TEXT NOT NULL REFERENCES users,
  role TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  PRIMARY KEY (org_id, uid)
) STRICT, WITHOUT ROWID;
CREATE INDEX memberships_user ON memberships (uid, role);
CREATE INDEX memberships_owners ON memberships (org_id) WHERE role = 'owner';

CREATE TABLE org_invitations (
  org_id TEXT NOT NULL REFERENCES orgs ON DELETE CASCADE,
  email TEXT NOT NULL,
  id TEXT NOT NULL UNIQUE,
  role TEXT NOT NULL,
  -- Null for the operator.
  inviter TEXT REFERENCES users ON DELETE CASCADE,
  -- It lets one account sign up, so this is cleared when the address is proved.
  opens_signup INTEGER NOT NULL,
  created_at INTEGER NOT NULL,
  expires_at INTEGER NOT NULL,
  PRIMARY KEY (org_id, email)
) STRICT, WITHOUT ROWID;
CREATE INDEX org_invitations_email ON org_invitations (email);
CREATE INDEX org_invitations_inviter ON org_invitations (inviter, org_id);
CREATE INDEX org_invitations_expiry ON org_invitations (expires_at);

-- The one organisation that an API key is for.
ALTER TABLE signins ADD COLUMN org_id TEXT;

ALTER TABLE events ADD COLUMN org_id TEXT;
-- Who did it, if not the event's user: a uid, or ADMIN_TOKEN.
ALTER TABLE events ADD COLUMN actor TEXT;
ALTER TABLE events ADD COLUMN detail TEXT;
CREATE INDEX events_org ON events (org_id, id) WHERE org_id IS NOT NULL;
CREATE INDEX events_actor ON events (actor, id) WHERE actor IS NOT NULL;

INSERT INTO schema_versions VALUES (6);
