import { afterAll, expect, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { press, signIn, submit } from "../browser/support/steps.ts";
import { describeInBrowser, newProfile } from "../support/browser.ts";
import { cleanUp, PASSWORD, signUp } from "../support/command.ts";
import { snippets } from "../support/docs.ts";
import { followGuide } from "./support/guide.ts";

// The test starts two wrangler processes.
vi.setConfig({ testTimeout: 300_000 });
const GUIDE = "docs/guides/api-keys.md";
const [CALL_API, VERIFY] = snippets(GUIDE, "sh");
const ann = { email: "ann@example.com", password: PASSWORD };

afterAll(cleanUp);

describeInBrowser("an app built by following the API keys guide", () => {
  test("accepts a key from the account page, and rejects a key that lacks the scope or was revoked", async () => {
    const { origin, shell } = await followGuide(GUIDE);
    const curl = async (line, KEY) => JSON.parse(await shell(line, { KEY }));
    const auth = await signUp(createClient, origin, ann.email);
    const { uid } = (await auth.session()).user;
    const { page } = await newProfile();
    await page.goto(`${origin}/auth/account/apps`, { waitUntil: "commit" });
    await signIn(page, ann);
    await press(page, "New API key");
    await page.getByLabel("Read your notes").check();
    await submit(page, { "Key name": "Nightly" }, "Create key");
    const key = await page.locator("code.token").textContent();
    expect(await curl(CALL_API, key)).toEqual({ owner: uid, scopes: ["notes:read"] });
    expect(await curl(VERIFY, key)).toMatchObject({ valid: true, user: { uid } });

    const [{ id }] = await auth.keys();
    const { token: writeOnlyKey } = await auth.createKey({ name: "Writer", scopes: ["notes:write"] });
    expect(await curl(CALL_API, writeOnlyKey)).toEqual({ error: "insufficient_scope" });
    expect(await curl(VERIFY, writeOnlyKey)).toEqual({ valid: false, reason: "insufficient_scope" });
    await auth.removeKey(id);
    expect(await curl(CALL_API, key)).toEqual({ error: "invalid_token" });
  });
});
