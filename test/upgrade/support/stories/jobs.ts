/** Jobs that are waiting at the time of the upgrade, on the queue and in the outbox. orgs.ts has the `org` job. */
import assert from "node:assert/strict";
import { PASSWORD, rejects } from "../recorder.ts";

export async function jobsStory(recorder) {
  return {
    afterQueue: { ...(await linkJobs(recorder)), ...(await outboxJobs(recorder, "held", "queued")) },
    afterSchedule: await outboxJobs(recorder, "down", "outbox"),
  };
}

/** A job that mails a link goes straight to the queue, and is never in the outbox. */
async function linkJobs({ browser, during, linkTo, newAttempt, readMail, signUp }) {
  const lin = await signUp({ email: "lin@example.com" });
  const mo = await signUp({ email: "mo@example.com" });
  const attempt = newAttempt();
  await during({ queue: "held" }, async () => {
    await browser().register({ email: "new@example.com", password: PASSWORD, next: "/welcome", attempt });
    await browser().sendMagicLink({ email: lin.email, next: "/inbox" });
    await browser().forgotPassword({ email: lin.email });
    await browser().register({ email: mo.email, password: PASSWORD });
    await mo.auth.changeEmail({ email: "mo@example.org", currentPassword: PASSWORD });
  });

  return {
    async "a queued verification job mails a code that works"() {
      const { code } = await readMail({ to: "new@example.com", page: "verify" });
      await browser().verifyEmail({ link: await browser().redeemCode({ attempt, code }), attempt });
    },
    async "queued jobs mail a sign-in link and a reset link that work"() {
      await browser().loginWithMagicLink({ link: await linkTo(lin.email, "magic-link") });
      await browser().resetPassword({ link: await linkTo(lin.email, "reset"), password: "walnut kettle meadow 87" });
    },
    async "a queued job for registering a taken email address mails a reset link"() {
      await browser().inspectLink(await linkTo(mo.email, "reset"));
    },
    async "a queued job mails a link that confirms a new email address"() {
      await mo.auth.confirmEmailChange({ link: await linkTo("mo@example.org", "confirm-email") });
    },
  };
}

/**
 * Causes each kind of job that passes through the outbox. The jobs stay there if the queue is `down`, and move on
 * to the queue if it is `held`. The webhooks that these changes cause are compared in upgrade.test.ts.
 */
async function outboxJobs(recorder, queue, label) {
  const { admin, browser, checkSession, during, readMail, signUp } = recorder;
  const owner = await signUp({ email: `${label}-owner@example.com`, locale: "de" });
  const member = await signUp({ email: `${label}-member@example.com` });
  const leaver = await signUp({ email: `${label}-leaver@example.com` });
  const { id: org } = await owner.auth.createOrg({ name: `Team ${label}` });
  await admin().putMember(org, member.uid, "editor");
  await checkSession(member.auth, { org });
  const loggedOut = browser(leaver.auth);
  const [invited, invitedToOrg] = [`${label}-user@guest.example`, `${label}-colleague@guest.example`];

  await during({ queue }, async () => {
    await owner.auth.createKey({ name: "Nightly build" });
    await owner.auth.updateProfile({ name: "Olga" });
    await admin().invite({ email: invited, locale: "de" });
    await owner.auth.inviteMember({ org, email: invitedToOrg, role: "editor", locale: "de" });
  });
  await during({ queue, tokensUnreachable: true }, async () => {
    await rejects(admin().removeMember(org, member.uid), "unavailable");
    await rejects(leaver.auth.logout(), "unavailable");
  });
  // Both cached users must still be stale, or the `tell` jobs would have nothing to do.
  await checkSession(member.auth, { org });
  await checkSession(loggedOut);

  const where = queue === "held" ? "on the queue" : "in the outbox";
  return {
    async [`\`notice\` jobs ${where} mail their details in the user's language`]() {
      assert.equal((await readMail({ to: owner.email, mentions: "Nightly build" })).language, "de");
      await readMail({ to: member.email, mentions: `Team ${label}` });
    },
    async [`an \`invitation\` job ${where} mails a link that works`]() {
      const { link } = await readMail({ to: invited, page: "invitation" });
      await browser().registerInvited({ link, password: PASSWORD });
    },
    async [`an \`org-invitation\` job ${where} mails a link that works`]() {
      const { link } = await readMail({ to: invitedToOrg, page: "invitation", mentions: `Team ${label}` });
      const auth = browser();
      await auth.registerInvited({ link, password: PASSWORD });
      await auth.acceptInvitation(link);
    },
    async [`\`tell\` jobs ${where} invalidate the cached users of a removed member and of a revoked session`]() {
      await checkSession(member.auth, { org }, "not_member");
      await checkSession(loggedOut, {}, "revoked");
    },
  };
}
