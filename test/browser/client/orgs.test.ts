import { describe, expect, test } from "vitest";
import { newOrg, ORG_VARS } from "../support/orgs.ts";
import { newAddress, useSite } from "../support/site.ts";

describe("the client's methods for organisations", () => {
  const site = useSite(ORG_VARS);

  test("a new user without a password joins, appears in the paginated member list, and is promoted and removed", async () => {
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

  test("verifyToken checks a required permission, and fails if org is undefined", async () => {
    const org = await newOrg(site);
    const { token } = await (await org.add("member")).auth.createKey({ name: "CI" });
    const reason = async (requirement) => (await site.client().verifyToken({ token, ...requirement })).reason;
    expect(await reason({ org: org.slug })).toBe("");
    expect(await reason({ org: org.slug, permission: "notes:write" })).toBe("forbidden");
    expect(await reason({ org: undefined })).toBe("not_member");
  });

  test.for(["..", ".", "", "../.."])("removing the member %j does not call a different route", async (uid) => {
    const { id, owner } = await newOrg(site);
    await expect(owner.auth.removeMember({ org: id, uid })).rejects.toMatchObject({ code: "not_found" });
    expect(await owner.auth.orgs()).toHaveLength(1);
  });
});
