import { afterAll, expect, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { cleanUp, signUp } from "../support/command.ts";
import { snippets } from "../support/docs.ts";
import { followGuide } from "./support/guide.ts";

// The test starts two wrangler processes.
vi.setConfig({ testTimeout: 300_000 });
const GUIDE = "docs/guides/teams.md";
const [GIVE_ROLE, CREATE_AND_INVITE, VERIFY] = snippets(GUIDE, "sh");
const ROUTES = `${snippets(GUIDE, "ts").slice(1).join("")}
  import { getUser } from "splitkey/server";
  app.get("/plain", async ({ env, req: { raw: request } }) => {
    ${snippets(GUIDE, "js")[0]}
  });`;

afterAll(cleanUp);

test("an app built by following the teams guide grants access by role, membership and API key, until they are removed", async () => {
  const { origin, shell } = await followGuide(GUIDE, { routes: ROUTES });
  const ann = await signUp(createClient, origin, "ann@example.com");
  const bob = await signUp(createClient, origin, "bob@example.com");
  const jsonOrStatus = (reply) => (reply.ok ? reply.json() : reply.status);
  const get = (auth, path) => auth.fetch(path).then(jsonOrStatus);
  const write = (auth) => auth.fetch("/api/acme/notes", { method: "POST" }).then(jsonOrStatus);

  await shell(GIVE_ROLE);
  expect(await get(ann, "/api/reports")).toEqual({ roles: ["staff"] });
  expect(await get(bob, "/api/reports")).toBe(403);

  await shell(CREATE_AND_INVITE);
  const [{ id }] = await ann.orgs();
  expect(await write(ann)).toMatchObject({ savedIn: id, as: "owner" });
  expect(await write(bob)).toBe(404);
  const isInvitation = ({ link }) => link?.includes("/auth/invitation#");
  const findInvitation = async () => (await bob.devInbox({ to: "bob@example.com" })).find(isInvitation);
  await bob.acceptInvitation((await vi.waitUntil(findInvitation, { timeout: 90_000 })).link);
  expect(await write(bob)).toMatchObject({ savedIn: id, as: "editor" });
  expect(await get(bob, "/plain?org=acme")).toMatchObject({ org: { id }, permissions: ["notes:read", "notes:write"] });
  expect(await get(bob, "/plain")).toBe(404);

  const { token: KEY } = await bob.createKey({ name: "Nightly", org: "acme" });
  const read = () =>
    fetch(`${origin}/v1/acme/notes`, { headers: { Authorization: `Bearer ${KEY}` } }).then(jsonOrStatus);
  await shell("npx splitkey orgs role acme bob@example.com member");
  expect(await write(bob)).toBe(403);
  expect(await read()).toEqual({ readFrom: id });
  expect(JSON.parse(await shell(VERIFY, { KEY }))).toMatchObject({ valid: true, membership: { role: "member" } });

  await shell("npx splitkey orgs remove acme bob@example.com");
  expect(await write(bob)).toBe(404);
  expect(await read()).toBe(401);
});
