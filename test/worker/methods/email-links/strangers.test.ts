import { expect, test } from "vitest";
import { holdNextAnswer } from "../../support/calls.ts";
import { askForLink, HASH, NEW_HASH, newAddress, ok, signInAgain, signUp } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";

const site = openSite();
const TYPED = { name: "Win at spam.example", locale: "de", timezone: "Asia/Tokyo" };

test.for([
  ["signs out everywhere", async (stranger) => ok((await signInAgain(stranger)).post("/logout/everywhere"))],
  [
    "deletes the account and makes it again",
    async (stranger) => {
      await ok((await signInAgain(stranger)).delete("/account"));
      await ok(site.browser().post("/register", { email: stranger.email, passwordHash: HASH, ...TYPED }));
    },
  ],
])("while a stranger %s, the owner's link works, and nothing that the stranger typed stays", async ([, harass]) => {
  const lenient = site.with({ LINK_MAILS_PER_HOUR: "100" });
  const stranger = await signUp(lenient, { verified: false, ...TYPED });
  await ok(lenient.browser().post("/password/forgot", { email: stranger.email }));
  await harass(stranger);
  const link = await lenient.link(stranger.email, "reset");
  await harass(stranger);
  const { user } = await ok(site.browser().post("/password/reset", { ...link, passwordHash: NEW_HASH }));
  expect(user).toMatchObject({ emailVerified: true, name: null, locale: null, timezone: null });
  expect(JSON.stringify(await lenient.mailsTo(stranger.email))).not.toContain("spam.example");
});

test("a sign-out everywhere in the middle of the owner's request does not cost them the link", async () => {
  const stranger = await signUp(site, { verified: false });
  const link = await askForLink(stranger, "magic-link");
  const held = holdNextAnswer(QUERY.readUserByEmail);
  const claim = site.browser().post("/magic-link/confirm", link);
  await held.reached();
  await ok(stranger.post("/logout/everywhere"));
  held.release();
  expect((await ok(claim)).user.emailVerified).toBe(true);
});

test("such a link dies with a suspension, and once the account is claimed", async () => {
  const { email, uid } = await signUp(site, { verified: false });
  for (const _ of [1, 2]) await ok(site.browser().post("/magic-link", { email }));
  const [first, second] = await site.links(email, "magic-link");
  const use = async (link) => (await site.browser().post("/magic-link/confirm", link)).outcome;
  await ok(site.operator().post(`/admin/users/${uid}/suspend`));
  expect(await use(first)).toBe("400 invalid_link");
  await ok(site.operator().post(`/admin/users/${uid}/unsuspend`));
  expect([await use(first), await use(second)]).toEqual(["200", "400 invalid_link"]);
});

test("a name is mailed to a proved address, and not to one that is only asked for", async () => {
  const [ann, email] = [await signUp(site, { name: TYPED.name }), newAddress()];
  await ok(ann.post("/email/change", { email, currentPasswordHash: HASH, passwordHash: NEW_HASH }));
  await ok(ann.post("/password/forgot", { email: ann.email }));
  const last = async (to) => (await site.mailsTo(to)).at(-1).text.includes(TYPED.name);
  expect([await last(ann.email), await last(email)]).toEqual([true, false]);
});

test("a link's mail shows its address, to copy", async () => {
  const { email } = await signUp(site, { verified: false });
  const [[{ html }], { key }] = [await site.mailsTo(email), await site.link(email, "verify")];
  expect(html.replace(/<[^>]*>/g, "")).toContain(key);
});

test.for(["İpek", "i\u0307pek", "น้ำ", "می\u200cروم"])(
  "no account gets the address %s@, which would be mailed elsewhere",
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
])("%s is mailed as %s", async ([email, to]) => {
  await ok(site.browser().post("/register", { email, passwordHash: HASH }));
  expect(await site.links(to, "verify")).toHaveLength(1);
});
