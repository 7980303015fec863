-- How often something happened on a day (UTC). `kind` is the method of a sign-in, or the reason of a failure.
CREATE TABLE daily_counts (
  day TEXT NOT NULL,
  type TEXT NOT NULL,
  kind TEXT NOT NULL,
  count INTEGER NOT NULL,
  PRIMARY KEY (day, type, kind)
) STRICT, WITHOUT ROWID;

-- Only the newest events, so that this ends within D1's time for one query.
INSERT INTO daily_counts
  SELECT date(at / 1000, 'unixepoch'), type, ifnull(reason, ''), sum(count)
  FROM (SELECT at, type, reason, count FROM events ORDER BY id DESC LIMIT 500000)
  WHERE type IN ('register', 'login', 'login_failed') GROUP BY 1, 2, 3;

-- One row. To count the users would read each of them.
CREATE TABLE user_count (
  id INTEGER PRIMARY KEY CHECK (id = 1),
  count INTEGER NOT NULL
) STRICT;
INSERT INTO user_count SELECT 1, count(*) FROM users;

INSERT INTO schema_versions VALUES (7);
