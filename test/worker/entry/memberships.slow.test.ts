import * as fc from "fast-check";
import { beforeAll, expect, test, vi } from "vitest";
import { cutOffFrom, dyingAfter, interceptCalls } from "../support/calls.ts";
import { API, AS_BACKEND, addClient, makeKey, OAUTH_SETTINGS } from "../support/oauth.ts";
import { join, makeOrg, ORG_SETTINGS, rolesIn } from "../support/orgs.ts";
import { ok, signUp } from "../support/people.ts";
import { openSite } from "../support/site.ts";
import { putToSleep, query } from "../support/storage.ts";

const UNLIMITED = { LINK_MAILS_PER_HOUR: "1000", WRITE_LIMIT: { limit: async () => ({ success: true }) } };
const site = openSite({ ...OAUTH_SETTINGS, ...ORG_SETTINGS, ...UNLIMITED });
const RANK = { owner: 2, admin: 1, editor: 0, member: 0 };

/** Triggers record each commit in order. The model replays that history, so it never guesses which call came first. */
beforeAll(async () => {
  await query("CREATE TABLE history (org_id, type, uid, actor, role)");
  await query(`CREATE TRIGGER of_events AFTER INSERT ON events WHEN NEW.org_id IS NOT NULL BEGIN
    INSERT INTO history VALUES (NEW.org_id, NEW.type, NEW.uid, ifnull(NEW.actor, NEW.uid), NEW.detail); END`);
  await query(`CREATE TRIGGER of_invitations AFTER INSERT ON org_invitations BEGIN
    INSERT INTO history VALUES (NEW.org_id, 'invited', (SELECT uid FROM users WHERE email = NEW.email), NEW.inviter, NEW.role); END`);
  await query(`CREATE TRIGGER of_users AFTER DELETE ON users BEGIN
    INSERT INTO history VALUES (NULL, 'gone', OLD.uid, OLD.uid, NULL); END`);
});

/** Checks each change against the roles at the time of its commit, and returns the final roles. */
async function replay({ org, founder }) {
  const [roles, invited] = [{}, { [founder]: { role: "owner" } }];
  const mayManage = (actor, role) => RANK[roles[actor]] >= Math.max(1, RANK[role]);
  const history = await query("SELECT * FROM history WHERE org_id = ? OR type = 'gone' ORDER BY rowid", org.id);
  for (const { type, uid, actor, role } of history) {
    const where = `${type} of ${roles[uid]} to ${role} by ${roles[actor]}`;
    if (type === "invited") {
      expect(mayManage(actor, role), where).toBe(true);
      invited[uid] = { role, actor };
    } else if (type === "member_added") {
      expect(role, where).toEqual(invited[uid].role);
      expect(!invited[uid].actor || mayManage(invited[uid].actor, role), where).toBe(true);
      roles[uid] = role;
      delete invited[uid];
    } else if (type === "member_changed") {
      expect(mayManage(actor, role), where).toBe(true);
      expect(mayManage(actor, roles[uid]), where).toBe(true);
      roles[uid] = role;
    } else if (type === "member_removed" || type === "member_left" || type === "gone") {
      expect(uid === actor || mayManage(actor, roles[uid]), where).toBe(true);
      delete roles[uid];
    } else if (type === "org_changed") expect(mayManage(actor, "admin"), where).toBe(true);
    else if (type === "org_deleted") {
      expect(actor ? roles[actor] : Object.values(roles).join(), where).toBe("owner");
      return {};
    }
    if (Object.keys(roles).length > 0) expect(Object.values(roles), `no owner after ${where}`).toContain("owner");
  }
  return roles;
}

/** The role that verification reports for each of a user's session, API key and access token. */
async function reportedRoles({ sid, key, bearers }, org) {
  const replies = await Promise.all([
    site.browser().post("/verify/session", { sid, key, org }),
    ...bearers.map((token) => site.browser().post("/verify/token", { token, resource: API, org }, AS_BACKEND)),
  ]);
  return replies.map(({ json }) => json.membership?.role);
}

let slugs = 0;

/**
 * Each action returns its request as `call`. `expected` lists the users it changes, and their role once it
 * succeeds.
 */
const ACTIONS = {
  setRole: ({ path, actor, target, role }) => ({
    call: actor.patch(`${path}/members/${target.uid}`, { role }),
    expected: [[target], role],
  }),
  remove: ({ path, actor, target }) => ({ call: actor.delete(`${path}/members/${target.uid}`), expected: [[target]] }),
  leave: ({ path, actor, self }) => ({ call: actor.delete(`${path}/members/${self.uid}`), expected: [[self]] }),
  invite: ({ path, actor, target, role }) => ({
    call: actor.post(`${path}/invitations`, { email: target.email, role }),
  }),
  accept: ({ actor, self }) => ({ call: actor.post("/invitations/accept", self.link ?? { id: "", key: "" }) }),
  rename: ({ path, actor }) => ({ call: actor.patch(path, { slug: `model-${slugs++}` }) }),
  deleteAccount: ({ actor, self }) => ({ call: actor.delete("/account"), expected: [[self]] }),
  deleteOrg: ({ path, actor, people }) => ({ call: actor.delete(path), expected: [people] }),
};

const WORKERS = {
  healthy: () => site,
  evicting: (victim, org) =>
    interceptCalls(site, async (_, run) => {
      await reportedRoles(victim, org.id);
      await putToSleep(victim.tokenId);
      return run();
    }),
  dying: (_, __, calls) => dyingAfter(site, calls),
  cutOff: (victim) => cutOffFrom(site, victim.tokenId),
};

async function runStep(team, actions, succeeded) {
  const { org, people } = team;
  const affectedUser = ({ name, actorIndex, targetIndex }) =>
    name === "setRole" || name === "remove" ? targetIndex : actorIndex;
  const running = actions.map(async (action) => {
    const { name, actorIndex, targetIndex, role, worker, delayMs } = action;
    const [self, target] = [people[actorIndex], people[targetIndex]];
    await scheduler.wait(delayMs);
    const actor = self.copy(WORKERS[worker](target, org, delayMs));
    const { call, expected: [changed, expectedRole] = [[]] } = ACTIONS[name]({
      path: `/orgs/${org.id}`,
      actor,
      self,
      target,
      role,
      people,
    });
    const { status, text } = await call;
    if (!(status === 503 && (worker === "dying" || worker === "cutOff"))) expect(status, text).toBeLessThan(500);
    if (status >= 300) return;
    succeeded.add(name);
    // Another action of this step may have changed the same person again since.
    const competing = actions.filter((other) => other !== action && affectedUser(other) === affectedUser(action));
    if (name !== "deleteOrg" && competing.some(({ name }) => name === "setRole" || name === "accept")) return;
    for (const person of changed) {
      for (const each of await reportedRoles(person, org.id))
        expect(each, `${name} had answered`).toBeOneOf([expectedRole, undefined]);
    }
  });
  const failure = (await Promise.allSettled(running)).find(({ status }) => status === "rejected");
  if (failure) throw failure.reason;

  // Jobs are delivered first only if a token was unreachable. A Worker that dies must leave no stale cache.
  if (actions.some(({ worker }) => worker === "cutOff")) await site.deliver();
  await query("DELETE FROM marks");
  const roles = await replay(team);
  const [stored] = await query("SELECT slug FROM orgs WHERE id = ? AND deleted_by IS NULL", org.id);
  expect(stored ? await rolesIn(org) : {}).toEqual(roles);
  for (const person of people) {
    expect(await reportedRoles(person, stored?.slug ?? org.id)).toEqual(Array(3).fill(roles[person.uid]));
    person.link = (await site.links(person.email, "invitation")).at(-1);
  }
}

async function newTeam(client) {
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const people = [
    owner,
    await join(owner, org, "owner"),
    await join(owner, org, "admin"),
    await join(owner, org),
    await signUp(site),
  ];
  await ok(people[2].post(`/orgs/${org.id}/invitations`, { email: people[4].email, role: "admin" }));
  for (const person of people)
    person.bearers = [(await makeKey(person)).token, (await client.tokens(person)).access_token];
  return { org, people, founder: owner.uid };
}

const repeat = (count, ...values) => Array(count).fill(values).flat();
const action = fc.record({
  name: fc.constantFrom(
    ...repeat(5, "setRole", "invite", "accept"),
    ...repeat(3, "remove", "leave"),
    "rename",
    "deleteAccount",
  ),
  actorIndex: fc.constantFrom(0, 0, 1, 1, 2, 2, 3, 4),
  targetIndex: fc.nat(4),
  role: fc.constantFrom(...Object.keys(RANK)),
  worker: fc.constantFrom(...Object.keys(WORKERS), "healthy", "healthy"),
  delayMs: fc.nat(12),
});
const step = fc.array(action, { minLength: 1, maxLength: 4 });

test.each([1, 2, 3])(
  "no sequence leaves an organisation without an owner, escalates a role or keeps access after a removal (seed %i)",
  async (seed) => {
    vi.spyOn(console, "error").mockReturnValue();
    const [client, succeeded] = [await addClient(site, { firstParty: true }), new Set()];
    const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 12 }), step, async (steps, last) => {
      const team = await newTeam(client);
      const ending = last.map((each, index) => (index < 2 ? { ...each, name: "deleteOrg", actorIndex: index } : each));
      for (const actions of [[], ...steps, ending]) await runStep(team, actions, succeeded);
    });
    await fc.assert(property, { seed, numRuns: 8, endOnFailure: true });
    expect([...succeeded]).toEqual(
      expect.arrayContaining(["setRole", "remove", "leave", "invite", "accept", "deleteOrg"]),
    );
  },
);
