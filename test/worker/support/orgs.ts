import { enrolTotp, newAddress, ok, signUp, tryLogin } from "./people.ts";
import { query } from "./storage.ts";

export const ORG_SETTINGS = {
  ORGS_ENABLED: "true",
  ORG_ROLES: { member: ["notes:read"], editor: ["notes:read", "notes:write"], owner: ["billing"] },
};

export async function makeOrg(owner, details = {}) {
  return (await ok(owner.post("/orgs", { name: "Acme", ...details }))).org;
}

/** Invites an email address, and returns the link from the invitation email. */
export async function inviteTo(inviter, org, email, role = "member") {
  await ok(inviter.post(`/orgs/${org.id}/invitations`, { email, role }));
  return inviter.site.link(email, "invitation");
}

/** A new user who has joined with this role. */
export async function join(inviter, org, role = "member") {
  const person = await signUp(inviter.site);
  await ok(person.post("/invitations/accept", await inviteTo(inviter, org, person.email, role)));
  return person;
}

/** Verifies a session against an access requirement. Returns "valid", or the reason why it was rejected. */
export async function verifySession({ site, sid, key }, requirement) {
  const { json, outcome } = await site.browser().post("/verify/session", { sid, key, ...requirement });
  return json.valid ? "valid" : (json.reason ?? outcome);
}

/** Each member's role, by uid. */
export async function rolesIn(org) {
  const rows = await query("SELECT uid, role FROM memberships WHERE org_id = ?", org.id);
  return Object.fromEntries(rows.map(({ uid, role }) => [uid, role]));
}

/** Adds `count` members who have never signed in. Their uids sort before every real one. */
export async function addFillerMembers(org, count) {
  const prefix = newAddress().split("@")[0];
  await query(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?1)
    INSERT INTO users (uid, email, email_verified, user_token, created_at)
    SELECT printf('00-%s-%05d', ?2, i), printf('%s-%d@crowd.example', ?2, i), 1, 'x', 0 FROM n`,
    count,
    prefix,
  );
  await query(
    "INSERT INTO memberships SELECT ?, uid, 'member', 0 FROM users WHERE uid GLOB ?",
    org.id,
    `00-${prefix}-*`,
  );
}

export function giveRoles({ site, uid }, ...roles) {
  return site.operator().put(`/admin/users/${uid}/roles`, { roles });
}

/** A browser in which an operator has just signed in with two factors. `first` is their one-factor session. */
export async function newOperator(site) {
  const first = await signUp(site);
  const { nextCode } = await enrolTotp(first);
  await ok(giveRoles(first, "operator"));
  const browser = site.browser();
  await ok(browser.post("/second-factor", { ...(await tryLogin(site, first.email)).json.challenge, code: nextCode() }));
  return Object.assign(browser, { email: first.email, uid: first.uid, first, nextCode });
}
