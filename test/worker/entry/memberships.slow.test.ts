import * as fc from "fast-check";
import { beforeAll, expect, test, vi } from "vitest";
import { cutOffFrom, dyingAfter, through } from "../support/calls.ts";
import { API, AS_BACKEND, addClient, makeKey, PROVIDING } from "../support/oauth.ts";
import { join, makeOrg, rolesIn, TEAMS } from "../support/orgs.ts";
import { ok, signUp } from "../support/people.ts";
import { openSite } from "../support/site.ts";
import { putToSleep, query } from "../support/storage.ts";

const UNLIMITED = { LINK_MAILS_PER_HOUR: "1000", WRITE_LIMIT: { limit: async () => ({ success: true }) } };
const site = openSite({ ...PROVIDING, ...TEAMS, ...UNLIMITED });
const RANK = { owner: 2, admin: 1, editor: 0, member: 0 };

/** D1 itself writes down what committed, in order. The model replays that, so it needs no guess at who came first. */
beforeAll(async () => {
  await query("CREATE TABLE history (org_id, type, uid, actor, role)");
  await query(`CREATE TRIGGER of_events AFTER INSERT ON events WHEN NEW.org_id IS NOT NULL BEGIN
    INSERT INTO history VALUES (NEW.org_id, NEW.type, NEW.uid, ifnull(NEW.actor, NEW.uid), NEW.detail); END`);
  await query(`CREATE TRIGGER of_invitations AFTER INSERT ON org_invitations BEGIN
    INSERT INTO history VALUES (NEW.org_id, 'invited', (SELECT uid FROM users WHERE email = NEW.email), NEW.inviter, NEW.role); END`);
  await query(`CREATE TRIGGER of_users AFTER DELETE ON users BEGIN
    INSERT INTO history VALUES (NULL, 'gone', OLD.uid, OLD.uid, NULL); END`);
});

/** Holds each change to the rules as they stood at its commit, and gives the roles that follow. */
async function replay({ org, founder }) {
  const [roles, invited] = [{}, { [founder]: { role: "owner" } }];
  const may = (actor, role) => RANK[roles[actor]] >= Math.max(1, RANK[role]);
  const history = await query("SELECT * FROM history WHERE org_id = ? OR type = 'gone' ORDER BY rowid", org.id);
  for (const { type, uid, actor, role } of history) {
    const where = `${type} of ${roles[uid]} to ${role} by ${roles[actor]}`;
    if (type === "invited") {
      expect(may(actor, role), where).toBe(true);
      invited[uid] = { role, actor };
    } else if (type === "member_added") {
      expect([role, !invited[uid].actor || may(invited[uid].actor, role)], where).toEqual([invited[uid].role, true]);
      roles[uid] = role;
      delete invited[uid];
    } else if (type === "member_changed") {
      expect([may(actor, role), may(actor, roles[uid])], where).toEqual([true, true]);
      roles[uid] = role;
    } else if (type === "member_removed" || type === "member_left" || type === "gone") {
      expect(uid === actor || may(actor, roles[uid]), where).toBe(true);
      delete roles[uid];
    } else if (type === "org_changed") expect(may(actor, "admin"), where).toBe(true);
    else if (type === "org_deleted") {
      expect(actor ? roles[actor] : Object.values(roles).join(), where).toBe("owner");
      return {};
    }
    if (Object.keys(roles).length > 0) expect(Object.values(roles), `no owner after ${where}`).toContain("owner");
  }
  return roles;
}

/** The role that each of a person's sign-in, key and access token shows. */
async function shownTo({ sid, key, bearers }, org) {
  const replies = await Promise.all([
    site.browser().post("/verify/session", { sid, key, org }),
    ...bearers.map((token) => site.browser().post("/verify/token", { token, resource: API, org }, AS_BACKEND)),
  ]);
  return replies.map(({ json }) => json.membership?.role);
}

let slugs = 0;

/** Each gives its request, and as `shows` what which people's checks must show once it has succeeded. */
const ACTIONS = {
  setRole: ({ path, actor, target, role }) => ({
    call: actor.patch(`${path}/members/${target.uid}`, { role }),
    shows: [[target], role],
  }),
  remove: ({ path, actor, target }) => ({ call: actor.delete(`${path}/members/${target.uid}`), shows: [[target]] }),
  leave: ({ path, actor, self }) => ({ call: actor.delete(`${path}/members/${self.uid}`), shows: [[self]] }),
  invite: ({ path, actor, target, role }) => ({
    call: actor.post(`${path}/invitations`, { email: target.email, role }),
  }),
  accept: ({ actor, self }) => ({ call: actor.post("/invitations/accept", self.link ?? { id: "", key: "" }) }),
  rename: ({ path, actor }) => ({ call: actor.patch(path, { slug: `model-${slugs++}` }) }),
  deleteAccount: ({ actor, self }) => ({ call: actor.delete("/account"), shows: [[self]] }),
  deleteOrg: ({ path, actor, people }) => ({ call: actor.delete(path), shows: [people] }),
};

const WORKERS = {
  sound: () => site,
  amidSleepers: (victim, org) =>
    through(site, async (_, run) => {
      await shownTo(victim, org.id);
      await putToSleep(victim.tokenId);
      return run();
    }),
  dying: (_, __, calls) => dyingAfter(site, calls),
  cutOff: (victim) => cutOffFrom(site, victim.tokenId),
};

async function runStep(team, actions, tallied) {
  const { org, people } = team;
  const concerned = ({ name, who, whom }) => (name === "setRole" || name === "remove" ? whom : who);
  const running = actions.map(async (action) => {
    const { name, who, whom, role, worker, delayMs } = action;
    const [self, target] = [people[who], people[whom]];
    await scheduler.wait(delayMs);
    const actor = self.copy(WORKERS[worker](target, org, delayMs));
    const { call, shows: [changed, shown] = [[]] } = ACTIONS[name]({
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
    tallied.add(name);
    // Another action of this step may have changed the same person again since.
    const rivals = actions.filter((other) => other !== action && concerned(other) === concerned(action));
    if (name !== "deleteOrg" && rivals.some(({ name }) => name === "setRole" || name === "accept")) return;
    for (const person of changed) {
      for (const each of await shownTo(person, org.id))
        expect(each, `${name} had answered`).toBeOneOf([shown, undefined]);
    }
  });
  const failure = (await Promise.allSettled(running)).find(({ status }) => status === "rejected");
  if (failure) throw failure.reason;

  // No job is delivered first unless a token was out of reach: a Worker that dies must leave no stale copy.
  if (actions.some(({ worker }) => worker === "cutOff")) await site.deliver();
  await query("DELETE FROM marks");
  const roles = await replay(team);
  const [stored] = await query("SELECT slug FROM orgs WHERE id = ? AND deleted_by IS NULL", org.id);
  expect(stored ? await rolesIn(org) : {}).toEqual(roles);
  for (const person of people) {
    expect(await shownTo(person, stored?.slug ?? org.id)).toEqual(Array(3).fill(roles[person.uid]));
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

const often = (count, ...values) => Array(count).fill(values).flat();
const action = fc.record({
  name: fc.constantFrom(
    ...often(5, "setRole", "invite", "accept"),
    ...often(3, "remove", "leave"),
    "rename",
    "deleteAccount",
  ),
  who: fc.constantFrom(0, 0, 1, 1, 2, 2, 3, 4),
  whom: fc.nat(4),
  role: fc.constantFrom(...Object.keys(RANK)),
  worker: fc.constantFrom(...Object.keys(WORKERS), "sound", "sound"),
  delayMs: fc.nat(12),
});
const step = fc.array(action, { minLength: 1, maxLength: 4 });

test.each([1, 2, 3])(
  "no sequence leaves a team without an owner, lets anyone rise, or passes after a removal: %i",
  async (seed) => {
    vi.spyOn(console, "error").mockReturnValue();
    const [client, succeeded] = [await addClient(site, { firstParty: true }), new Set()];
    const holds = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 12 }), step, async (steps, last) => {
      const team = await newTeam(client);
      const ending = last.map((each, index) => (index < 2 ? { ...each, name: "deleteOrg", who: index } : each));
      for (const actions of [[], ...steps, ending]) await runStep(team, actions, succeeded);
    });
    await fc.assert(holds, { seed, numRuns: 8, endOnFailure: true });
    expect([...succeeded]).toEqual(
      expect.arrayContaining(["setRole", "remove", "leave", "invite", "accept", "deleteOrg"]),
    );
  },
);
