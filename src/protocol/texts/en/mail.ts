import type { LinkKind, NoticeType } from "../../names.ts";

export interface MailTexts {
  greeting(name: string | null): string;
  links: Record<LinkKind | "exists" | "invitation", (app: string) => { subject: string; body: string; button: string }>;
  orCopy: string;
  orCode(minutes: number): string;
  linkFooter(until: string): string;
  invitationFooter(until: string): string;
  /** `inviter` is an email address, or null for the operator. */
  orgInvitation(app: string, org: string, role: string, inviter: string | null): { subject: string; body: string };
  orgInvitationFooter(until: string): string;
  /** `detail` is a provider's, an app's or an organisation's name, or the new email address. */
  notices: Record<NoticeType, (app: string, detail: string, role: string) => { subject: string; body: string }>;
  roles: Record<string, string>;
  yourOrgs: string;
  review: string;
  when(time: string): string;
  ifNotYou: string;
  ifNotYouAsk: string;
}

export const mail: MailTexts = {
  greeting: (name) => (name ? `Hello ${name},` : "Hello,"),
  links: {
    verify: (app) => ({
      subject: `Confirm your email address for ${app}`,
      body: `One step is left to set up your ${app} account: confirm that this address is yours.`,
      button: "Confirm email",
    }),
    exists: (app) => ({
      subject: `You already have an account at ${app}`,
      body: `Someone tried to register this address at ${app}, but it has an account already. If that was you, sign in, or choose a new password here.`,
      button: "Choose a new password",
    }),
    reset: (app) => ({
      subject: `Reset your ${app} password`,
      body: `Someone asked to reset the password of your ${app} account.`,
      button: "Choose a new password",
    }),
    "confirm-email": (app) => ({
      subject: `Confirm your new email address for ${app}`,
      body: `Someone asked to move their ${app} account to this address. If that was you, open the link in a browser where you are signed in.`,
      button: "Confirm email",
    }),
    "magic-link": (app) => ({
      subject: `Your sign-in link for ${app}`,
      body: `Use this link to sign in to ${app}. Do not pass it on: it signs in whoever has it.`,
      button: "Sign in",
    }),
    invitation: (app) => ({
      subject: `You are invited to ${app}`,
      body: `You are invited to create an account at ${app}. Do not pass this link on: the account goes to whoever has it.`,
      button: "Accept invitation",
    }),
  },
  invitationFooter: (until) => `The link works once, until ${until}. If you want no account, ignore this email.`,
  orgInvitation: (app, org, role, inviter) => ({
    subject: `You are invited to an organisation at ${app}`,
    body: `${inviter ?? "The operator"} invites you to join “${org}” at ${app}, with the role ${role}. Do not pass this link on.`,
  }),
  orgInvitationFooter: (until) => `The link works once, until ${until}. If you do not want to join, ignore this email.`,
  roles: { owner: "Owner", admin: "Admin", member: "Member" },
  yourOrgs: "Your organisations",
  orCopy: "If the button does not work, copy this address into your browser:",
  orCode: (minutes) =>
    `Or enter this code on the page where you asked for it, within ${minutes} minutes. Never give it to anyone:`,
  linkFooter: (until) => `The link works once, until ${until}. If you did not ask for it, ignore this email.`,
  notices: {
    email_changed: (app, address) => ({
      subject: `Your ${app} email address was changed`,
      body: `The address of your ${app} account is now ${address}. All other devices were signed out.`,
    }),
    app_allowed: (app, name) => ({
      subject: `An app was given access to your ${app} account`,
      body: `You allowed “${name}” to use your account. You can end its access on your account page.`,
    }),
    key_created: (app, name) => ({
      subject: `An API key was made for your ${app} account`,
      body: `Whoever has the new key “${name}” can use your account with it. You can remove it on your account page.`,
    }),
    password_set: (app) => ({
      subject: `A password was set for your ${app} account`,
      body: "You can now sign in with a password. All other devices were signed out.",
    }),
    password_changed: (app) => ({
      subject: `Your ${app} password was changed`,
      body: "Your password was changed, and all other devices were signed out.",
    }),
    password_reset: (app) => ({
      subject: `Your ${app} password was changed`,
      body: "Your password was changed through a link sent to this address, and all other devices were signed out.",
    }),
    username_set: (app) => ({
      subject: `Your ${app} account has a new username`,
      body: "A username was set. You can sign in with it in place of your email address.",
    }),
    username_removed: (app) => ({
      subject: `The username of your ${app} account was removed`,
      body: "Sign in with your email address from now on.",
    }),
    identity_linked: (app, provider) => ({
      subject: `${provider} was linked to your ${app} account`,
      body: `You can now sign in with ${provider}.`,
    }),
    identity_unlinked: (app, provider) => ({
      subject: `${provider} was unlinked from your ${app} account`,
      body: `Your ${provider} account is no longer linked.`,
    }),
    passkey_added: (app) => ({
      subject: `A passkey was added to your ${app} account`,
      body: "The new passkey signs in without a password or code.",
    }),
    passkey_removed: (app) => ({
      subject: `A passkey was removed from your ${app} account`,
      body: "That passkey no longer signs in.",
    }),
    totp_enabled: (app) => ({
      subject: `An authenticator app was turned on for your ${app} account`,
      body: "Signing in now also takes a code from your authenticator app.",
    }),
    totp_disabled: (app) => ({
      subject: `The authenticator app was turned off for your ${app} account`,
      body: "Your authenticator app and recovery codes were removed.",
    }),
    recovery_code_used: (app) => ({
      subject: `A recovery code was used for your ${app} account`,
      body: "One of your recovery codes was used to sign in. It will not work again.",
    }),
    recovery_codes_renewed: (app) => ({
      subject: `Your ${app} account has new recovery codes`,
      body: "New recovery codes were made. The old ones no longer work.",
    }),
    factors_cleared: (app) => ({
      subject: `Support removed the second factors of your ${app} account`,
      body: "Your authenticator app, recovery codes and passkeys were removed. You can set them up again.",
    }),
    account_claimed: (app, by) => ({
      subject: `Your ${app} account is now yours alone`,
      body: `${by === "admin" ? "Support confirmed" : "You confirmed"} that this address is yours. Any name, password or provider that was set up before that was removed, in case it was someone else's.${by === "admin" ? " “Forgot password?” lets you choose a password." : ""}`,
    }),
    password_removed: (app) => ({
      subject: `Support removed the password of your ${app} account`,
      body: "Your password no longer works, and all devices were signed out. “Forgot password?” lets you choose a new one.",
    }),
    roles_changed: (app, _, roles) => ({
      subject: `Your roles at ${app} were changed`,
      body: roles ? `Your roles are now: ${roles}.` : "You now have no roles.",
    }),
    org_deleted: (app, org) => ({
      subject: `One of your organisations at ${app} was deleted`,
      body: `“${org}” was deleted. Your account stays as it is.`,
    }),
    member_changed: (app, org, role) => ({
      subject: `Your role in an organisation at ${app} was changed`,
      body: `Your role in “${org}” is now ${role}.`,
    }),
    member_removed: (app, org) => ({
      subject: `You were removed from an organisation at ${app}`,
      body: `You are no longer a member of “${org}”. Your account stays as it is.`,
    }),
    account_deleted: (app) => ({
      subject: `Your ${app} account was deleted`,
      body: "Your account and its sign-in data were deleted.",
    }),
  },
  review: "Your account",
  when: (time) => `This happened on ${time}.`,
  ifNotYou: "If you did not expect it, reset your password and remove any way of signing in that you do not know.",
  ifNotYouAsk: "If you did not expect it, contact the site's support at once.",
};
