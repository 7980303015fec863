import { expect, test, vi } from "vitest";
import { newAttempt } from "../../../../src/browser/client/attempt.ts";
import { interceptD1, interceptObjects } from "../../support/calls.ts";
import { MINUTE, passTime } from "../../support/clock.ts";
import { enrolTotp, HASH, NEW_HASH, newAddress, ok, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { everythingStored } from "../../support/storage.ts";

const site = openSite({ LINK_MAILS_PER_HOUR: "100" });
const WRONG = "401 invalid_credentials";
const redeemCode = (attempt, code) => site.browser().post("/code", { attempt, code });
const wrongCode = (code) => `${(Number(code) + 1) % 1e8}`.padStart(8, "0");

async function requestCode(email, path = "/magic-link", { attempt = newAttempt(), ...body } = {}) {
  await ok(site.browser().post(path, { email, attempt, ...body }));
  return { attempt, code: await site.code(email) };
}

test.for([
  ["/magic-link", "magic-link", "/magic-link/confirm", {}],
  ["/password/forgot", "reset", "/password/reset", { passwordHash: NEW_HASH }],
])(
  "the code from %s can be exchanged once for the link in the same email, and a second factor is still required",
  async ([path, kind, nextPath, body]) => {
    const ann = await signUp(site);
    await enrolTotp(ann);
    const { attempt, code } = await requestCode(ann.email, path);
    const link = await ok(redeemCode(attempt, ` ${code.slice(0, 4)}-${code.slice(4)}\n`));
    expect(link).toEqual({ kind, ...(await site.link(ann.email, kind)) });
    expect((await redeemCode(attempt, code)).outcome).toBe(WRONG);
    expect((await site.browser().post(nextPath, { ...link, ...body })).outcome).toBe("401 second_factor_required");
  },
);

test("only the attempt that registered can verify the email address without the password", async () => {
  const email = newAddress();
  const { attempt, code } = await requestCode(email, "/register", { passwordHash: HASH });
  const link = await ok(redeemCode(attempt, code));
  const verify = (body) => site.browser().post("/email/verify", { ...link, ...body });
  for (const body of [{}, { attempt: newAttempt() }])
    expect((await verify(body)).json.error.code).toBe("password_required");
  expect((await ok(verify({ attempt }))).user.emailVerified).toBe(true);
});

test("a resent link has a code, but its attempt cannot replace the password", async () => {
  const [ann, attempt] = [await signUp(site, { verified: false }), newAttempt()];
  await ok(ann.post("/email/resend", { attempt }));
  const link = await ok(redeemCode(attempt, await site.code(ann.email)));
  expect((await site.browser().post("/email/verify", { ...link, attempt })).json.error.code).toBe("password_required");
  await ok(ann.post("/email/verify", link));
});

test.for([
  ["in another browser", (request) => Object.assign(request, { attempt: newAttempt() })],
  [
    "after its link was used",
    async (_, ann) => ok(ann.post("/magic-link/confirm", await site.link(ann.email, "magic-link"))),
  ],
  ["after signing out everywhere", (_, ann) => ok(ann.post("/logout/everywhere"))],
  [
    "after the same attempt has requested a newer code",
    ({ attempt }, ann) => requestCode(ann.email, "/magic-link", { attempt }),
  ],
])("a code does not work %s", async ([, invalidate]) => {
  const ann = await signUp(site);
  const request = await requestCode(ann.email);
  await invalidate(request, ann);
  expect((await redeemCode(request.attempt, request.code)).outcome).toBe(WRONG);
});

test("a code expires after 15 minutes, while its link still works", async () => {
  const { email } = await signUp(site);
  const [early, late] = [await requestCode(email, "/password/forgot"), await requestCode(email, "/password/forgot")];
  passTime(14 * MINUTE);
  await ok(redeemCode(early.attempt, early.code));
  passTime(2 * MINUTE);
  expect((await redeemCode(late.attempt, late.code)).outcome).toBe(WRONG);
  await ok(site.browser().post("/link/inspect", await site.link(email, "reset")));
});

test("an attempt is bound to its first email address and purpose, and a request without an attempt gets no code", async () => {
  const [ann, bob] = [await signUp(site), await signUp(site)];
  const { attempt, code } = await requestCode(ann.email);
  await ok(site.browser().post("/magic-link", { email: bob.email }));
  expect(await site.code(bob.email), "without an attempt").toBeUndefined();
  expect((await requestCode(bob.email, "/magic-link", { attempt })).code, "for another email address").toBeUndefined();
  expect((await requestCode(ann.email, "/password/forgot", { attempt })).code, "for another purpose").toBeUndefined();
  expect(await ok(redeemCode(attempt, code))).toMatchObject(await site.link(ann.email, "magic-link"));
});

test("wrong codes are limited to five per attempt, even in parallel or after a resend, and twenty a day per email address", async () => {
  const { email } = await signUp(site);
  for (let round = 0; round < 4; round++) {
    const { attempt, code } = await requestCode(email);
    expect(await tally(times(8, () => redeemCode(attempt, wrongCode(code))))).toEqual({ [WRONG]: 8 });
    const again = await requestCode(email, "/magic-link", { attempt });
    expect((await redeemCode(attempt, again.code)).json.error.reason).toBe("mailedCodeOver");
  }
  const { attempt, code } = await requestCode(email);
  const rightCodeReply = (await redeemCode(attempt, code)).json;
  const wrongCodeReply = (await redeemCode(attempt, wrongCode(code))).json;
  expect(rightCodeReply.error.reason).toBe("mailedCodesBlocked");
  expect(rightCodeReply).toEqual(wrongCodeReply);
  await ok(site.browser().post("/magic-link/confirm", await site.link(email, "magic-link")));
});

test("if a code is used twice at the same time, only one request gets the link", async () => {
  const { attempt, code } = await requestCode((await signUp(site)).email);
  expect(await tally(times(2, () => redeemCode(attempt, code)))).toEqual({ 200: 1, [WRONG]: 1 });
});

test("a known and an unknown email address cause the same calls and get the same replies", async () => {
  async function trace(email) {
    const [calls, attempt] = [[], newAttempt()];
    const watch = (name) => interceptObjects(site.env[name], (method, run) => calls.push(method) && run());
    const watched = site.with({ AUTH_TOKENS: watch("AUTH_TOKENS"), THROTTLES: watch("THROTTLES") });
    calls.push((await watched.browser().post("/password/forgot", { email, attempt })).text);
    await site.deliver();
    const stop = interceptD1((_, run) => calls.push("D1") && run());
    for (let tries = 0; tries < 6; tries++)
      calls.push((await watched.browser().post("/code", { attempt, code: "x" })).text);
    stop();
    return calls;
  }
  expect(await trace((await signUp(site)).email)).toEqual(await trace(newAddress()));
});

test("neither the queue nor storage contains the attempt, the code or the link's key", async () => {
  const [{ email }, attempt] = [await signUp(site), newAttempt()];
  await ok(site.browser().post("/magic-link", { email, attempt }));
  const queued = JSON.stringify(site.jobs);
  const secrets = [attempt, `"${await site.code(email)}"`, (await site.link(email, "magic-link")).key];
  const stored = queued + (await everythingStored());
  expect(secrets.filter((secret) => stored.includes(secret))).toEqual([]);
});

test("retrying an email leaves only one valid link", async () => {
  const { email } = await signUp(site);
  vi.spyOn(console, "error").mockReturnValue();
  const { send } = site.env.EMAIL;
  vi.spyOn(site.env.EMAIL, "send").mockImplementationOnce((mail) =>
    send(mail).nextPath(() => Promise.reject(new Error("Timed out."))),
  );
  await ok(site.browser().post("/password/forgot", { email }));
  await site.deliver();
  const links = await site.links(email, "reset");
  expect(await tally(links.map((link) => site.browser().post("/link/inspect", link)))).toEqual({
    200: 1,
    "400 invalid_link": 1,
  });
});
