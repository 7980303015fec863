import { describe, expect, test, vi } from "vitest";
import { HASH, newAddress } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

describe.each([
  ["/register", "register"],
  ["/password/forgot", "forgot"],
  ["/magic-link", "magic-link"],
])("with Turnstile, %s", (path, action) => {
  const guarded = openSite({ TURNSTILE_SITE_KEY: "site-key", TURNSTILE_SECRET: "turnstile-secret" });
  const solved = { success: true, hostname: "example.com", action };
  const send = (captcha, email = newAddress()) => guarded.browser().post(path, { email, passwordHash: HASH, captcha });

  test("accepts a token that was solved on our site for this form", async () => {
    vi.mocked(fetch).mockResolvedValue(Response.json(solved));
    expect((await send("token")).outcome).toBe("202");
    expect(Object.fromEntries(vi.mocked(fetch).mock.lastCall[1].body)).toMatchObject({
      secret: "turnstile-secret",
      response: "token",
    });
  });

  test("rejects a missing token, a failed token, and a token for another site or form", async () => {
    expect((await send(undefined)).outcome).toBe("400 captcha_failed");
    for (const change of [{ success: false }, { hostname: "other.example" }, { action: "other" }]) {
      vi.mocked(fetch).mockResolvedValue(Response.json({ ...solved, ...change }));
      expect((await send("token")).outcome).toBe("400 captcha_failed");
    }
  });

  test("answers 503 and does nothing if Turnstile is unreachable", async () => {
    await guarded.deliver();
    const email = newAddress();
    expect((await send("token", email)).outcome).toBe("503 unavailable");
    expect(guarded.jobs).toEqual([]);
    expect(await query("SELECT 1 FROM users WHERE email = ?", email)).toEqual([]);
  });
});
