-- An operator's invitation. It goes when its address is proved.
CREATE TABLE invitations (
  email TEXT PRIMARY KEY,
  created_at INTEGER NOT NULL,
  expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX invitations_expiry ON invitations (expires_at);

INSERT INTO schema_versions VALUES (4);
