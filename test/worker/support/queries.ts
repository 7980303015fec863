/**
 * The Worker's queries by what they do, for tests that pause one or make it fail. This is the only place in the tests
 * that knows their text.
 */
export const QUERY = {
  /** A token reads its user, to answer a check. */
  readUserForCheck: /AS isChanging/,
  readUserWithSecrets: /AS totpSealed/,
  readUserByEmail: /FROM users WHERE email/,
  readIdentity: /FROM identities/,
  readUserByIdentity: /SELECT uid FROM identities/,
  readSecondFactors: /^SELECT 1 WHERE .*totp_enabled/s,
  readNeverVerifiedUsers: /email_verified = 0/,
  readTakenEmailsForImport: /AS isImported/,
  readOrgInvitation: /FROM org_invitations/,

  /** The first step of a change, before any cache is cleared. */
  writeChangeMarker: /INSERT OR IGNORE INTO marks/,
  /** The transaction that commits a change. Matches the statements of a batch, joined by semicolons. */
  commitChange: /DELETE FROM marks.*;/s,
  updateUser: /UPDATE users/,
  updatePasskeyCounter: /UPDATE passkeys/,
  extendTokenRow: /UPDATE signins SET last_used_at/,
  writeEvent: /INSERT INTO events/,
  incrementCount: /count = count \+ 1/,
  addOAuthClient: /INSERT INTO oauth_clients/,
};
