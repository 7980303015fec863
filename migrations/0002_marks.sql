-- One row for each user of a change that is under way. While it stands, no token keeps what it reads of that user.
CREATE TABLE marks (
  uid TEXT NOT NULL,
  change_id TEXT NOT NULL,
  expires_at INTEGER NOT NULL,
  PRIMARY KEY (uid, change_id)
) STRICT, WITHOUT ROWID;

INSERT INTO schema_versions VALUES (2);
