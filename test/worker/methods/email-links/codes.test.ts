import { expect, test, vi } from "vitest";
import { newAttempt } from "../../../../src/browser/client/attempt.ts";
import { interceptD1, interceptObjects } from "../../support/calls.ts";
import { MINUTE, passTime } from "../../support/clock.ts";
import { enrolTotp, HASH, NEW_HASH, newAddress, ok, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { everythingStored } from "../../support/storage.ts";

const site = openSite({ LINK_MAILS_PER_HOUR: "100" });
const WRONG = "401 invalid_credentials";
const redeem = (attempt, code) => site.browser().post("/code", { attempt, code });
const other = (code) => `${(Number(code) + 1) % 1e8}`.padStart(8, "0");

async function ask(email, path = "/magic-link", { attempt = newAttempt(), ...body } = {}) {
  await ok(site.browser().post(path, { email, attempt, ...body }));
  return { attempt, code: await site.code(email) };
}

test.for([
  ["/magic-link", "magic-link", "/magic-link/confirm", {}],
  ["/password/forgot", "reset", "/password/reset", { passwordHash: NEW_HASH }],
])(
  "the code from %s gives that mail's link, once, and a second factor is still asked for",
  async ([path, kind, then, body]) => {
    const ann = await signUp(site);
    await enrolTotp(ann);
    const { attempt, code } = await ask(ann.email, path);
    const link = await ok(redeem(attempt, ` ${code.slice(0, 4)}-${code.slice(4)}\n`));
    expect(link).toEqual({ kind, ...(await site.link(ann.email, kind)) });
    expect((await redeem(attempt, code)).outcome).toBe(WRONG);
    expect((await site.browser().post(then, { ...link, ...body })).outcome).toBe("401 second_factor_required");
  },
);

test("the attempt that registered stands in for the password, and no other does", async () => {
  const email = newAddress();
  const { attempt, code } = await ask(email, "/register", { passwordHash: HASH });
  const link = await ok(redeem(attempt, code));
  const verify = (body) => site.browser().post("/email/verify", { ...link, ...body });
  for (const body of [{}, { attempt: newAttempt() }])
    expect((await verify(body)).json.error.code).toBe("password_required");
  expect((await ok(verify({ attempt }))).user.emailVerified).toBe(true);
});

test("a resent link has a code, but its attempt gave no password", async () => {
  const [ann, attempt] = [await signUp(site, { verified: false }), newAttempt()];
  await ok(ann.post("/email/resend", { attempt }));
  const link = await ok(redeem(attempt, await site.code(ann.email)));
  expect((await site.browser().post("/email/verify", { ...link, attempt })).json.error.code).toBe("password_required");
  await ok(ann.post("/email/verify", link));
});

test.for([
  ["in another browser", (asked) => Object.assign(asked, { attempt: newAttempt() })],
  [
    "after its link was used",
    async (_, ann) => ok(ann.post("/magic-link/confirm", await site.link(ann.email, "magic-link"))),
  ],
  ["after signing out everywhere", (_, ann) => ok(ann.post("/logout/everywhere"))],
  ["once the attempt has a newer one", ({ attempt }, ann) => ask(ann.email, "/magic-link", { attempt })],
])("a code is dead %s", async ([, end]) => {
  const ann = await signUp(site);
  const asked = await ask(ann.email);
  await end(asked, ann);
  expect((await redeem(asked.attempt, asked.code)).outcome).toBe(WRONG);
});

test("a code lasts 15 minutes, and its link longer", async () => {
  const { email } = await signUp(site);
  const [early, late] = [await ask(email, "/password/forgot"), await ask(email, "/password/forgot")];
  passTime(14 * MINUTE);
  await ok(redeem(early.attempt, early.code));
  passTime(2 * MINUTE);
  expect((await redeem(late.attempt, late.code)).outcome).toBe(WRONG);
  await ok(site.browser().post("/link/inspect", await site.link(email, "reset")));
});

test("an attempt stays with its first address and purpose, and a request without one gets no code", async () => {
  const [ann, bob] = [await signUp(site), await signUp(site)];
  const { attempt, code } = await ask(ann.email);
  await ok(site.browser().post("/magic-link", { email: bob.email }));
  const others = [
    await site.code(bob.email),
    (await ask(bob.email, "/magic-link", { attempt })).code,
    (await ask(ann.email, "/password/forgot", { attempt })).code,
  ];
  expect(others).toEqual([undefined, undefined, undefined]);
  expect(await ok(redeem(attempt, code))).toMatchObject(await site.link(ann.email, "magic-link"));
});

test("an attempt has five tries, also in parallel and across a resend, and an address twenty a day", async () => {
  const { email } = await signUp(site);
  for (let round = 0; round < 4; round++) {
    const { attempt, code } = await ask(email);
    expect(await tally(times(8, () => redeem(attempt, other(code))))).toEqual({ [WRONG]: 8 });
    const again = await ask(email, "/magic-link", { attempt });
    expect((await redeem(attempt, again.code)).json.error.reason).toBe("mailedCodeOver");
  }
  const { attempt, code } = await ask(email);
  const answers = [(await redeem(attempt, code)).json, (await redeem(attempt, other(code))).json];
  expect([answers[0].error.reason, answers[0]]).toEqual(["mailedCodesBlocked", answers[1]]);
  await ok(site.browser().post("/magic-link/confirm", await site.link(email, "magic-link")));
});

test("of two uses at once, one gets the link", async () => {
  const { attempt, code } = await ask((await signUp(site)).email);
  expect(await tally(times(2, () => redeem(attempt, code)))).toEqual({ 200: 1, [WRONG]: 1 });
});

test("a known and an unknown address get the same calls and the same answers", async () => {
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

test("neither the queue nor storage holds the attempt, the code or the link's key", async () => {
  const [{ email }, attempt] = [await signUp(site), newAttempt()];
  await ok(site.browser().post("/magic-link", { email, attempt }));
  const queued = JSON.stringify(site.jobs);
  const secrets = [attempt, `"${await site.code(email)}"`, (await site.link(email, "magic-link")).key];
  const stored = queued + (await everythingStored());
  expect(secrets.filter((secret) => stored.includes(secret))).toEqual([]);
});

test("a mail that is tried again leaves one live link", async () => {
  const { email } = await signUp(site);
  vi.spyOn(console, "error").mockReturnValue();
  const { send } = site.env.EMAIL;
  vi.spyOn(site.env.EMAIL, "send").mockImplementationOnce((mail) =>
    send(mail).then(() => Promise.reject(new Error("Timed out."))),
  );
  await ok(site.browser().post("/password/forgot", { email }));
  await site.deliver();
  const links = await site.links(email, "reset");
  expect(await tally(links.map((link) => site.browser().post("/link/inspect", link)))).toEqual({
    200: 1,
    "400 invalid_link": 1,
  });
});
