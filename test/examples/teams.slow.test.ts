import { afterAll, expect, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { cleanUp, signUp } from "../support/command.ts";
import { snippets } from "../support/docs.ts";
import { followGuide } from "./support/guide.ts";

// It starts two wranglers.
vi.setConfig({ testTimeout: 300_000 });
const GUIDE = "docs/guides/teams.md";
const [GIVE_ROLE, CREATE_AND_INVITE, VERIFY] = snippets(GUIDE, "sh");
const ROUTES = `${snippets(GUIDE, "ts").slice(1).join("")}
  import { getUser } from "splitkey/server";
  app.get("/plain", async ({ env, req: { raw: request } }) => {
    ${snippets(GUIDE, "js")[0]}
  });`;

afterAll(cleanUp);

test("an app that was made as the guide to teams says lets in a role, a member and a key, until they are taken", async () => {
  const { origin, shell } = await followGuide(GUIDE, { routes: ROUTES });
  const [ann, bob] = [
    await signUp(createClient, origin, "ann@example.com"),
    await signUp(createClient, origin, "bob@example.com"),
  ];
  const answer = (reply) => (reply.ok ? reply.json() : reply.status);
  const get = (auth, path) => auth.fetch(path).then(answer);
  const write = (auth) => auth.fetch("/api/acme/notes", { method: "POST" }).then(answer);

  await shell(GIVE_ROLE);
  expect([await get(ann, "/api/reports"), await get(bob, "/api/reports")]).toEqual([{ roles: ["staff"] }, 403]);

  await shell(CREATE_AND_INVITE);
  const [{ id }] = await ann.orgs();
  expect([await write(ann), await write(bob)]).toMatchObject([{ savedIn: id, as: "owner" }, 404]);
  const isInvitation = ({ link }) => link?.includes("/auth/invitation#");
  const mailed = async () => (await bob.devInbox({ to: "bob@example.com" })).find(isInvitation);
  await bob.acceptInvitation((await vi.waitUntil(mailed, { timeout: 90_000 })).link);
  expect([await write(bob), await get(bob, "/plain?org=acme"), await get(bob, "/plain")]).toMatchObject([
    { savedIn: id, as: "editor" },
    { org: { id }, permissions: ["notes:read", "notes:write"] },
    404,
  ]);

  const { token: KEY } = await bob.createKey({ name: "Nightly", org: "acme" });
  const read = () => fetch(`${origin}/v1/acme/notes`, { headers: { Authorization: `Bearer ${KEY}` } }).then(answer);
  await shell("npx splitkey orgs role acme bob@example.com member");
  expect([await write(bob), await read()]).toEqual([403, { readFrom: id }]);
  expect(JSON.parse(await shell(VERIFY, { KEY }))).toMatchObject({ valid: true, membership: { role: "member" } });

  await shell("npx splitkey orgs remove acme bob@example.com");
  expect([await write(bob), await read()]).toEqual([404, 401]);
});
