import type { Page } from "playwright-core";
import type { Texts } from "./access-tour.ts";
import { newOrg, ORG_VARS, setUserRoles, shortenPages } from "./orgs.ts";
import { newAddress, type Site } from "./site.ts";
import { button, follow, heading, press, see, submit } from "./steps.ts";

/** The part of the tour that covers organisations. It begins and ends signed out. */
export async function* orgsTour(site: Site, page: Page, { pages, account, access, errors, orgTexts }: Texts) {
  await site.withVars(ORG_VARS);
  const ann = await site.newUser({ name: "Ann Berg" });
  const longName = `${"W".repeat(40)} and a very long name <b>`;
  const longNamed = await newOrg(site, longName);

  async function open(url: string, title: string): Promise<void> {
    await page.goto(url);
    await heading(page, title);
  }

  const forNewUser = await longNamed.invite(newAddress());
  await open(forNewUser, pages.invitedTitle);
  yield "org-invitation-newcomer";
  const forAnn = await longNamed.invite(ann.email, "editor");
  await page.goto(forAnn);
  await see(page, orgTexts.signInToJoin);
  yield "org-invitation-signed-out";
  await press(page, pages.signIn);
  await submit(page, { [pages.password]: ann.password }, pages.signIn);
  await button(page, orgTexts.join).waitFor();
  yield "org-invitation-confirm";
  await open("/auth/orgs", orgTexts.title);
  yield "orgs-empty";
  await open(forNewUser, pages.invitedTitle);
  yield "org-invitation-other-account";
  await page.goto(forAnn);
  await press(page, orgTexts.join);
  await heading(page, orgTexts.joinedTitle);
  yield "org-invitation-joined";
  await press(page, pages.continue);
  await heading(page, longName);
  await press(page, orgTexts.leave);
  yield "org-as-member";

  const acme = await newOrg(site, "Acme", ann);
  await newOrg(site, "Side project", ann);
  const bob = await acme.add("admin", await site.newUser({ name: "Bob Marsh" }));
  const carol = await acme.add("editor");
  await acme.add("member", longNamed.owner);
  await acme.invite(newAddress(), "admin");
  await follow(page, orgTexts.title);
  await press(page, orgTexts.newOrg);
  await submit(page, { [pages.name]: "Acme", [`${orgTexts.slug} (${pages.optional})`]: acme.slug }, orgTexts.create);
  await see(page, errors.slug_taken);
  yield "orgs";
  await shortenPages(page.context(), 3);
  await open(`${acme.url}&next=/app`, "Acme");
  yield "org";
  await press(page, `${orgTexts.changeRole}: ${bob.email}`);
  await press(page, orgTexts.invite);
  await press(page, orgTexts.delete);
  await submit(page, { [orgTexts.findLabel]: `not.${carol.email}` }, orgTexts.find);
  await see(page, orgTexts.notFound);
  yield "org-forms";

  await setUserRoles(site, ann, ["editor", "support"]);
  await ann.auth.createKey({ name: "Backup", org: acme.id });
  await open("/auth/account", pages.yourAccount);
  await press(page, account.delete);
  await see(page, orgTexts.goAlong);
  yield "account-orgs";
  await open("/auth/account/apps", pages.yourAccount);
  await press(page, access.newKey);
  yield "account-org-key";
  await open("/auth/account/devices", pages.yourAccount);
  await press(page, account.showMore);
  yield "account-org-events";
  await open("/auth/invitation#id=a&key=b", pages.deadLinkTitle);
  yield "org-invitation-over";
  await open("/auth/logout", pages.signIn);
}
