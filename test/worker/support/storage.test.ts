import { expect, test } from "vitest";
import { signUp, WRONG_HASH } from "./people.ts";
import { openSite } from "./site.ts";
import { everythingStored } from "./storage.ts";

// Many tests assert that a secret is absent from `everythingStored`, which would prove nothing if it missed objects.
test("everythingStored includes the rows, tokens and counters that the Worker has stored", async () => {
  const site = openSite();
  const { email } = await signUp(site);
  await site.browser().post("/login", { email, passwordHash: WRONG_HASH });
  const stored = await everythingStored();
  expect(stored).toContain(email);
  expect(stored).toContain('"keyDigest"');
  expect(stored).toContain('"strikes"');
});
