/** Emailed links and codes, invitations to sign up, and the limit on mails. */
import { assertSignedOut, PASSWORD, rejects } from "../recorder.ts";

const NEW_PASSWORD = "walnut kettle meadow 87";

export async function mailStory({ admin, browser, linkTo, newAttempt, readMail, signUp }) {
  async function registerUnverified(email, fields) {
    await browser().register({ email, password: PASSWORD, ...fields });
    return readMail({ to: email, page: "verify" });
  }

  const eve = await signUp({ email: "eve@example.com" });
  await eve.auth.forgotPassword({ email: eve.email, next: "/after-reset" });
  await eve.auth.sendMagicLink({ email: eve.email });
  const resetLink = await linkTo(eve.email, "reset");
  const magicLink = await linkTo(eve.email, "magic-link");

  const fay = await signUp({ email: "fay@example.com" });
  await fay.auth.changeEmail({ email: "fay@example.org", currentPassword: PASSWORD });
  const emailChangeLink = await linkTo("fay@example.org", "confirm-email");

  const gus = await registerUnverified("gus@example.com");
  const attempt = newAttempt();
  const { code } = await registerUnverified("joy@example.com", { attempt });

  const max = browser();
  await registerUnverified("max@example.com");
  await max.login({ email: "max@example.com", password: PASSWORD });
  for (let mails = 1; mails < 5; mails++) await max.resendVerification();

  for (const name of ["ivy", "lea", "wes"]) await admin().invite({ email: `${name}@guest.example` });
  const invitationLink = await linkTo("ivy@guest.example", "invitation");
  const withdrawnLink = await linkTo("wes@guest.example", "invitation");
  const lea = await registerUnverified("lea@guest.example");
  const wes = await registerUnverified("wes@guest.example");
  await admin().withdrawInvitation("wes@guest.example");

  return {
    afterSchedule: {
      "a verification link works": () => browser().verifyEmail({ link: gus.link, password: PASSWORD }),
      "a sign-in link works": () => browser().loginWithMagicLink({ link: magicLink }),
      async "a reset link works, and ends an existing session"() {
        await browser().resetPassword({ link: resetLink, password: NEW_PASSWORD });
        await assertSignedOut(eve.auth);
      },
      async "a link that confirms a new email address works, and the password still works"() {
        await fay.auth.confirmEmailChange({ link: emailChangeLink });
        await fay.auth.changePassword({ currentPassword: PASSWORD, password: NEW_PASSWORD });
      },
      async "an emailed code works once, and verifies the account without the password"() {
        await browser().verifyEmail({ link: await browser().redeemCode({ attempt, code }), attempt });
        await rejects(browser().redeemCode({ attempt, code }), "invalid_credentials");
      },
      "an email address that has reached its limit on mails is still limited": () =>
        rejects(max.resendVerification(), "rate_limited"),
      async "an invitation to sign up is listed and works, and a withdrawn invitation does not"() {
        await admin().invitations();
        await browser().inspectInvitation(invitationLink);
        await browser().registerInvited({ link: invitationLink, password: PASSWORD, name: "Ivy" });
        await rejects(browser().inspectInvitation(withdrawnLink), "invalid_link");
      },
      async "an account that needed an invitation can be verified only while the invitation is open"() {
        await browser().verifyEmail({ link: lea.link, password: PASSWORD });
        await rejects(browser().verifyEmail({ link: wes.link, password: PASSWORD }), "signup_closed");
      },
      async "the released client's requests for mail are accepted"() {
        const [auth, email] = [browser(), "ida@example.com"];
        await auth.register({ email, password: PASSWORD, name: "Ida", next: "/welcome" });
        await auth.login({ email, password: PASSWORD });
        await auth.resendVerification();
        await auth.changeEmail({ email: "ida@example.org", currentPassword: PASSWORD });
        await auth.forgotPassword({ email });
        await auth.sendMagicLink({ email });
        await auth.logout();
      },
    },
  };
}
