/** Sets up organisations through the client, for tests that need them as a starting point. */
import type { BrowserContext } from "playwright-core";
import { ADMIN_TOKEN } from "./oauth.ts";
import type { Site } from "./site.ts";

export const ORG_VARS = {
  ADMIN_TOKEN,
  ORGS_ENABLED: "true",
  API_KEYS_ENABLED: "true",
  ORG_ROLES: JSON.stringify({ editor: ["notes:write"] }),
};

type Person = Awaited<ReturnType<Site["newUser"]>>;

export async function newOrg(site: Site, name = "Acme", given?: Person) {
  const owner = given ?? (await site.newUser());
  const org = await owner.auth.createOrg({ name });

  /** Invites an email address and returns the emailed link. */
  async function invite(email: string, role?: string): Promise<string> {
    await owner.auth.inviteMember({ org: org.id, email, role });
    return site.server.mailedLink(email, "invitation");
  }

  async function add(role?: string, someone?: Person): Promise<Person> {
    const person = someone ?? (await site.newUser());
    await person.auth.acceptInvitation(await invite(person.email, role));
    return person;
  }

  /** Each member's role, by email address. */
  async function roles(): Promise<Record<string, string>> {
    const { members } = await owner.auth.members({ org: org.id });
    return Object.fromEntries(members.map(({ email, role }) => [email, role]));
  }

  return { ...org, url: `/auth/orgs?org=${org.slug}`, owner, invite, add, roles };
}

export async function setUserRoles(site: Site, { auth }: Person, roles: string[]): Promise<void> {
  const response = await fetch(`${site.server.url}/auth/api/admin/users/${(await auth.account()).user.uid}/roles`, {
    method: "PUT",
    headers: { Authorization: `Bearer ${ADMIN_TOKEN}`, "Content-Type": "application/json" },
    body: JSON.stringify({ roles }),
  });
  if (!response.ok) throw new Error(await response.text());
}

/** Reduces the page size of member and invitation lists, so that a few entries fill several pages. */
export async function shortenPages(context: BrowserContext, size: number): Promise<void> {
  await context.route(/limit=20/, (route) =>
    route.continue({ url: route.request().url().replace("limit=20", `limit=${size}`) }),
  );
}
