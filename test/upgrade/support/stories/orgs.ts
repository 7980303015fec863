/** Organisations with their members, invitations and API keys. */
import assert from "node:assert/strict";
import { PASSWORD, rejects } from "../recorder.ts";

export async function orgsStory({ admin, browser, checkSession, checkToken, linkTo, signUp }) {
  const owner = await signUp({ email: "owen@example.com", name: "Owen" });
  const editor = await signUp({ email: "edi@example.com", name: "Edi" });
  const invitee = await signUp({ email: "ina@example.com" });

  const { id: org } = await owner.auth.createOrg({ name: "Acme", slug: "acme-old" });
  await owner.auth.updateOrg({ org, slug: "acme" });
  await owner.auth.inviteMember({ org, email: editor.email, role: "editor" });
  await editor.auth.acceptInvitation(await linkTo(editor.email, "invitation"));
  await editor.auth.createOrg({ name: "Side Project", slug: "side-project" });
  await admin().setRoles(editor.uid, ["beta"]);

  await owner.auth.inviteMember({ org, email: invitee.email, role: "admin" });
  await owner.auth.inviteMember({ org, email: "gil@guest.example" });
  const inviteeLink = await linkTo(invitee.email, "invitation");
  const guestLink = await linkTo("gil@guest.example", "invitation");
  const inviteAgain = () => owner.auth.inviteMember({ org, email: "often@example.com" });
  for (let invitations = 0; invitations < 5; invitations++) await inviteAgain();

  const plainKey = await editor.auth.createKey({ name: "CI", scopes: ["notes:read"] });
  const orgKey = await editor.auth.createKey({ name: "Acme only", org, expiresInDays: 7 });

  return {
    // A check stores the user and their memberships in the token.
    async justBeforeUpgrade() {
      await checkSession(editor.auth);
      await checkToken(orgKey.token, { org });
    },

    // The replies are the same whether the Worker uses the cached user or reads the user from D1 again.
    beforeJobs: {
      async "a session with a cached user has the user's roles, memberships and permissions"() {
        await checkSession(editor.auth, { role: "beta" });
        await checkSession(editor.auth, { org: "acme", permission: "notes:write" });
        await checkSession(editor.auth, { org: "side-project", role: "owner" });
        await checkSession(editor.auth, { org, role: "admin" }, "forbidden");
        await checkSession(editor.auth, { org: "toms-team" }, "not_member");
      },
    },

    afterSchedule: {
      async "an API key is listed, and is valid for its scopes in all of its user's organisations"() {
        await editor.auth.keys();
        await checkToken(plainKey.token, { scopes: ["notes:read"], org: "acme", permission: "notes:write" });
        await checkToken(plainKey.token, { org: "side-project" });
        await checkToken(plainKey.token, { org: "acme", permission: "billing" }, "forbidden");
        await checkToken(plainKey.token, { scopes: ["notes:write"] }, "insufficient_scope");
      },
      async "an API key that is limited to one organisation is rejected everywhere else"() {
        await checkToken(orgKey.token, { org: "acme", permission: "notes:write" });
        await checkToken(orgKey.token, { org: "side-project" }, "not_member");
        await checkToken(orgKey.token, {}, "forbidden");
      },
      async "an organisation lists its members and invitations"() {
        await editor.auth.orgs();
        await owner.auth.members({ org });
        await owner.auth.invitations({ org });
      },
      "a slug that was used before cannot be used again": () =>
        rejects(invitee.auth.createOrg({ name: "Impostor", slug: "acme-old" }), "slug_taken"),
      async "an existing user accepts an invitation to an organisation"() {
        await invitee.auth.inspectInvitation(inviteeLink);
        await invitee.auth.acceptInvitation(inviteeLink);
        await checkSession(invitee.auth, { org, role: "admin" });
      },
      async "a new user signs up with an invitation to an organisation"() {
        const auth = browser();
        await auth.registerInvited({ link: guestLink, password: PASSWORD });
        await auth.acceptInvitation(guestLink);
      },
      "an inviter who has reached the limit for an email address is still limited": () =>
        rejects(inviteAgain(), "rate_limited"),
      async "removing a member updates their cached user, and revokes their key for that organisation"() {
        await owner.auth.removeMember({ org, uid: editor.uid });
        await checkSession(editor.auth, { org }, "not_member");
        await checkToken(orgKey.token, { org }, "notfound");
      },
      async "a deleted API key is rejected"() {
        await editor.auth.removeKey(plainKey.id);
        await checkToken(plainKey.token, {}, "notfound");
      },
    },
  };
}

/** One request invalidates the cached users of this many members, in order of uid. A job does the rest. */
const MEMBERS_PER_REQUEST = 100;

/** A rename and a deletion that have not reached the last member of a large organisation yet. */
export async function largeOrgsStory({ admin, checkSession, during, readMail, signUp }) {
  const rows = Array.from({ length: MEMBERS_PER_REQUEST }, (_, index) => ({
    email: `staff${index}@example.com`,
    emailVerified: true,
  }));
  await admin().importUsers(rows);
  const [owner, ...staff] = (await admin().users({ q: "staff", limit: MEMBERS_PER_REQUEST })).users;

  async function createLargeOrg(name, email) {
    const lastMember = await signUp({ email });
    const { id } = await admin().createOrg({ name, owner: owner.uid });
    for (const { uid } of [...staff, lastMember]) await admin().putMember(id, uid, "member");
    await checkSession(lastMember.auth, { org: id });
    return { id, lastMember };
  }
  const renamed = await createLargeOrg("Big", "yan@example.com");
  const deleted = await createLargeOrg("Closing Down", "zoe@example.com");

  // The rename's job waits on the queue. The deletion's job is lost, so the schedule has to find the organisation.
  const unfinished = (call) => assert.rejects(call, { code: "unavailable", reason: "goesOn" });
  await during({ queue: "held", onlyJob: "org" }, () =>
    unfinished(admin().updateOrg(renamed.id, { name: "Bigger", slug: "bigger" })),
  );
  await during({ queue: "down", onlyJob: "org" }, () => unfinished(admin().deleteOrg(deleted.id)));

  return {
    // Both cached users must still be stale, or the steps below would prove nothing.
    async justBeforeUpgrade() {
      await checkSession(renamed.lastMember.auth, { org: "big" });
      await checkSession(deleted.lastMember.auth, { org: deleted.id });
    },
    afterQueue: {
      async "a queued `org` job finishes the rename of a large organisation"() {
        await checkSession(renamed.lastMember.auth, { org: "bigger" });
        await checkSession(renamed.lastMember.auth, { org: "big" }, "not_member");
      },
    },
    afterSchedule: {
      async "the schedule finishes the deletion of a large organisation"() {
        await checkSession(deleted.lastMember.auth, { org: deleted.id }, "not_member");
        await readMail({ to: deleted.lastMember.email, mentions: "Closing Down" });
        assert.deepEqual((await admin().orgs({ q: "closing" })).orgs, []);
      },
    },
  };
}
