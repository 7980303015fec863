import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { newEmail, passwordHash, tokenRef, usernamePasswordHash } from "../../../protocol/fields.ts";
import { SignedIn, Success } from "../../../protocol/shapes.ts";
import { DAY } from "../../../protocol/time.ts";
import { randomKey } from "../../base/crypto/primitives.ts";
import { isImportedHash, makeVerifier } from "../../base/crypto/verifier.ts";
import { first } from "../../base/store/database.ts";
import { deleteEmailChange, pendingEmailChange, saveEmailChange } from "../../base/store/email-changes.ts";
import { findUserByEmail, withSecrets } from "../../base/store/users.ts";
import { requestLink } from "../../core/jobs/queue.ts";
import { limitMails } from "../../core/limits/mails.ts";
import { reissueSession } from "../../core/sessions/start.ts";
import { openLink } from "../../core/tokens/one-time.ts";
import { changeUser } from "../../core/users/change.ts";
import { deleteUnverifiedBatch, resetCountersAfterDeletion } from "../../core/users/delete.ts";
import { requireAllowedEmailChange } from "../../core/users/signup.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { currentPasswordFields, requireCurrentPassword } from "../../methods/password/require-password.ts";
import { makeUsernameVerifier } from "../../methods/password/username-verifier.ts";

export const changeEmail = route({
  method: "POST",
  path: "/email/change",
  level: "fresh",
  allowsUnverified: true,
  summary:
    "Request an email address change. Send the password hashed twice: salted with the old address and with the new one.",
  body: z.object({
    email: newEmail,
    ...currentPasswordFields,
    passwordHash: z.optional(passwordHash),
    usernamePasswordHash,
  }),
  reply: Success,
  status: 202,
  async handle(c, { body, ...session }) {
    const user = await withSecrets(c, session.user);
    if (body.email === user.email) throw new ApiError("invalid_request", { reason: "sameAddress", field: "email" });
    let verifier: string | null = null;
    if (user.verifier) {
      if (!body.passwordHash) throw new ApiError("password_required", { field: "passwordHash" });
      const { rewrittenVerifier } = await requireCurrentPassword(c, user, body);
      // An imported hash that has to be kept is not salted with the email address, so it also works for the new address
      // and for the username.
      verifier = isImportedHash(rewrittenVerifier) ? rewrittenVerifier : await makeVerifier(c, body.passwordHash);
    }
    const usernameHash = isImportedHash(verifier) ? undefined : body.usernamePasswordHash;
    const usernameVerifier = await makeUsernameVerifier(c, { ...user, verifier }, usernameHash);
    await limitMails(c, user.uid, randomKey());
    // The pending change lasts a day longer than its link, because the email may wait in the queue before the link is
    // created.
    const expiresAt = Date.now() + (c.settings.verifyLinkSeconds + DAY) * 1000;
    const writes = [saveEmailChange(user, { email: body.email, verifier, usernameVerifier }, expiresAt)];
    await changeUser(c, user, { events: [{ type: "email_change_requested" }], writes, UNSAFE_skipInvalidation: true });
    await requestLink(c, "confirm-email", body.email, { uid: user.uid });
    return SUCCESS;
  },
});

export const confirmEmailChange = route({
  method: "POST",
  path: "/email/change/confirm",
  level: "user",
  summary: "Confirm an email address change with the link sent to the new address. This ends all other sessions.",
  body: z.object(tokenRef),
  reply: SignedIn,
  async handle(c, { body, ...session }) {
    const { user, link, consume } = await openLink(c, body, ["confirm-email"]);
    if (user.uid !== session.user.uid) throw new ApiError("invalid_link", { reason: "otherAccount" });
    if (user.userToken !== session.user.userToken) throw new ApiError("unauthenticated");
    const pending = await first(c.env.DB, pendingEmailChange(user));
    if (pending?.email !== link.address) throw new ApiError("invalid_link");
    // Only someone who can read email at the new address gets this far, so `account_exists` reveals nothing to an
    // attacker.
    const existingUser = await findUserByEmail(c.env.DB, pending.email);
    // An unverified account at the new address is deleted, unless it is suspended or was imported. The app has data for
    // an imported user, who can claim the account with a password reset.
    if (existingUser?.emailVerified || existingUser?.suspended || existingUser?.isProvisioned)
      throw new ApiError("account_exists");
    await requireAllowedEmailChange(c, user, pending.email);
    await consume();

    const deletions = existingUser ? [await deleteUnverifiedBatch(c, [existingUser])] : [];
    const update = { ...pending, emailVerified: true };
    const writes = [deleteEmailChange(user.uid)];
    const change = { events: [{ type: "email_changed" as const }], update, writes, signOutEverywhere: true };
    const changed = await changeUser(c, user, change, ...deletions);
    if (existingUser) await resetCountersAfterDeletion(c, existingUser);
    return reissueSession(c, changed, session);
  },
});
