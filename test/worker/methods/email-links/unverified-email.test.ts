import { expect, test } from "vitest";
import { holdNextAnswer } from "../../support/calls.ts";
import { HASH, NEW_HASH, newAddress, ok, requestLink, signInAgain, signUp } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";

const site = openSite();
const SPAM_PROFILE = { name: "Win at spam.example", locale: "de", timezone: "Asia/Tokyo" };

test.for([
  ["signs out everywhere", async (attacker) => ok((await signInAgain(attacker)).post("/logout/everywhere"))],
  [
    "deletes the account and registers it again",
    async (attacker) => {
      await ok((await signInAgain(attacker)).delete("/account"));
      await ok(site.browser().post("/register", { email: attacker.email, passwordHash: HASH, ...SPAM_PROFILE }));
    },
  ],
])(
  "if an attacker who registered the email address %s, the owner's link still works and the attacker's profile is cleared",
  async ([, interfere]) => {
    const lenient = site.with({ LINK_MAILS_PER_HOUR: "100" });
    const attacker = await signUp(lenient, { verified: false, ...SPAM_PROFILE });
    await ok(lenient.browser().post("/password/forgot", { email: attacker.email }));
    await interfere(attacker);
    const link = await lenient.link(attacker.email, "reset");
    await interfere(attacker);
    const { user } = await ok(site.browser().post("/password/reset", { ...link, passwordHash: NEW_HASH }));
    expect(user).toMatchObject({ emailVerified: true, name: null, locale: null, timezone: null });
    expect(JSON.stringify(await lenient.mailsTo(attacker.email))).not.toContain("spam.example");
  },
);

test("the owner's link still works if the attacker signs out everywhere during the owner's request", async () => {
  const attacker = await signUp(site, { verified: false });
  const link = await requestLink(attacker, "magic-link");
  const pausedRead = holdNextAnswer(QUERY.readUserByEmail);
  const claim = site.browser().post("/magic-link/confirm", link);
  await pausedRead.reached();
  await ok(attacker.post("/logout/everywhere"));
  pausedRead.release();
  expect((await ok(claim)).user.emailVerified).toBe(true);
});

test("a link to an unverified account does not work while the account is suspended, or after it is claimed", async () => {
  const { email, uid } = await signUp(site, { verified: false });
  for (const _ of [1, 2]) await ok(site.browser().post("/magic-link", { email }));
  const [first, second] = await site.links(email, "magic-link");
  const use = async (link) => (await site.browser().post("/magic-link/confirm", link)).outcome;
  await ok(site.operator().post(`/admin/users/${uid}/suspend`));
  expect(await use(first)).toBe("400 invalid_link");
  await ok(site.operator().post(`/admin/users/${uid}/unsuspend`));
  expect(await use(first)).toBe("200");
  expect(await use(second)).toBe("400 invalid_link");
});

test("the user's name appears in emails to a verified email address, but not to an unconfirmed new one", async () => {
  const [ann, email] = [await signUp(site, { name: SPAM_PROFILE.name }), newAddress()];
  await ok(ann.post("/email/change", { email, currentPasswordHash: HASH, passwordHash: NEW_HASH }));
  await ok(ann.post("/password/forgot", { email: ann.email }));
  const lastEmailText = async (to) => (await site.mailsTo(to)).at(-1).text;
  expect(await lastEmailText(ann.email)).toContain(SPAM_PROFILE.name);
  expect(await lastEmailText(email)).not.toContain(SPAM_PROFILE.name);
});

test("an email shows its link's URL as text that can be copied", async () => {
  const { email } = await signUp(site, { verified: false });
  const [{ html }] = await site.mailsTo(email);
  const { key } = await site.link(email, "verify");
  expect(html.replace(/<[^>]*>/g, "")).toContain(key);
});

test.for(["İpek", "i\u0307pek", "น้ำ", "می\u200cروم"])(
  "no account can have the email address %s@, because its emails would go to another mailbox",
  async (local) => {
    const [ann, email] = [await signUp(site), `${local}@example.com`];
    for (const path of ["/register", "/email/change"]) {
      const { json } = await ann.post(path, { email, passwordHash: HASH, currentPasswordHash: HASH });
      expect(json.error).toMatchObject({ code: "invalid_email", reason: "otherMailbox", field: "email" });
    }
    expect((await site.browser().post("/login", { email, passwordHash: HASH })).outcome).toBe(
      "401 invalid_credentials",
    );
  },
);

test.for([
  ["Ärger@Bücher.example", "ärger@xn--bcher-kva.example"],
  ["Иван@пример.рф", "иван@xn--e1afmkfd.xn--p1ai"],
  ["用户@例子.测试", "用户@xn--fsqu00a.xn--0zwm56d"],
  ["ıpek@İzmir.example", "ıpek@xn--izmir-7fd.example"],
  ["\u200bﬁｎｎ＠example.com", "finn@example.com"],
])("an email for %s is sent to %s", async ([email, to]) => {
  await ok(site.browser().post("/register", { email, passwordHash: HASH }));
  expect(await site.links(to, "verify")).toHaveLength(1);
});
