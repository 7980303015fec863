import { describe, expect, test } from "vitest";
import { newOrg, TEAMS } from "../support/orgs.ts";
import { newAddress, useSite } from "../support/site.ts";

describe("the client's methods for organisations", () => {
  const site = useSite(TEAMS);

  test("a newcomer with no password joins, and is paged, promoted and removed", async () => {
    const [{ id, slug: org, owner, invite }, email, auth] = [await newOrg(site), newAddress(), site.client()];
    const link = await invite(email, "editor");
    const { uid } = (await auth.registerInvited({ link })).user;
    expect(await auth.orgs()).toEqual([]);
    expect(await auth.acceptInvitation(link)).toMatchObject({ org: { id }, role: "editor" });
    expect((await auth.membership(org)).permissions).toEqual(["notes:write"]);

    const { cursor } = await owner.auth.members({ org, limit: 1 });
    await owner.auth.setMemberRole({ org, uid, role: "admin" });
    expect(await owner.auth.members({ org, cursor })).toMatchObject({
      members: [{ uid, role: "admin" }],
      cursor: null,
    });
    expect(await auth.updateOrg({ org, name: "Beta" })).toEqual({ id, slug: org, name: "Beta" });
    await owner.auth.removeMember({ org, uid });
    await expect(auth.membership(org)).rejects.toMatchObject({ code: "not_found" });
    await owner.auth.deleteOrg(id);
    expect(await owner.auth.orgs()).toEqual([]);
  });

  test("a check asks for a permission, and an organisation that is undefined fails it", async () => {
    const org = await newOrg(site);
    const { token } = await (await org.add("member")).auth.createKey({ name: "CI" });
    const reason = async (need) => (await site.client().verifyToken({ token, ...need })).reason;
    expect([
      await reason({ org: org.slug }),
      await reason({ org: org.slug, permission: "notes:write" }),
      await reason({ org: undefined }),
    ]).toEqual(["", "forbidden", "not_member"]);
  });

  test.for(["..", ".", "", "../.."])("removing the member %j reaches no other route", async (uid) => {
    const { id, owner } = await newOrg(site);
    await expect(owner.auth.removeMember({ org: id, uid })).rejects.toMatchObject({ code: "not_found" });
    expect(await owner.auth.orgs()).toHaveLength(1);
  });
});
