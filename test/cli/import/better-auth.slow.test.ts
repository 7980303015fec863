/**
 * Imports from a real Better Auth on D1, with the guide's own commands. It uses the version that the benchmark
 * installs.
 */
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { getPlatformProxy } from "wrangler";
import { getMigrations } from "../../../bench/node_modules/better-auth/dist/db/get-migration.mjs";
import { betterAuth } from "../../../bench/node_modules/better-auth/dist/index.mjs";
import { admin, twoFactor, username } from "../../../bench/node_modules/better-auth/dist/plugins/index.mjs";
import { QUIET } from "../../../src/cli/shared/wrangler.ts";
import { useSite } from "../../browser/support/site.ts";
import { alert, heading, see, signOut, submit, totpCode } from "../../browser/support/steps.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { COMMAND, cleanUp, launch, makeFolder, root, writeFiles } from "../../support/command.ts";
import { snippets } from "../../support/docs.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const BETTER_AUTH_SECRET = "Qm9Zk1xv7TnR4wLd0sYh8GcP2uEa6JfB3iNoXe5VtHy";
/** Has surrounding spaces, and letters that NFC and NFKC would change. */
const PASSWORD = " \ufb01ne cafe\u0301 au lait ";
const APP = { name: "app", d1_databases: [{ binding: "DB", database_name: "app", database_id: "app" }] };
const NPX = `npx() {
  if [ "$1" = wrangler ]; then program="$WRANGLER"; else program="$SPLITKEY"; fi
  shift; "$NODE" "$program" "$@"
}`;

/** Ann has a username and an authenticator, Bob has not verified his email address, and Cat is banned. */
async function fillBetterAuth(folder: string) {
  const persist = { path: join(folder, ".wrangler/state/v3") };
  const { env, dispose } = await getPlatformProxy({ configPath: join(folder, "wrangler.json"), persist });
  try {
    const options = {
      database: env.DB,
      baseURL: "http://localhost",
      secret: BETTER_AUTH_SECRET,
      emailAndPassword: { enabled: true },
      plugins: [username(), twoFactor(), admin()],
      telemetry: { enabled: false },
    };
    await (await getMigrations(options)).runMigrations();
    const { api, $context } = betterAuth(options);
    const { internalAdapter } = await $context;
    async function signUp(name: string, more: object, changes: object) {
      const body = { name, email: `${name}@example.com`, password: PASSWORD, ...more };
      const { response, headers } = await api.signUpEmail({ body, returnHeaders: true });
      await internalAdapter.updateUser(response.user.id, changes);
      return { ...response.user, headers: { cookie: headers.getSetCookie()[0].split(";")[0] } };
    }
    const ann = await signUp("Ann", { username: "Ann.Lee" }, { emailVerified: true });
    await signUp("Bob", {}, { emailVerified: false });
    await signUp("Cat", {}, { emailVerified: true, banned: true });
    const { totpURI } = await api.enableTwoFactor({ headers: ann.headers, body: { password: PASSWORD } });
    const secret = new URL(totpURI).searchParams.get("secret");
    await api.verifyTOTP({ headers: ann.headers, body: { code: totpCode(secret) } });
    return { ...ann, secret };
  } finally {
    await dispose();
  }
}

afterAll(cleanUp);

describeInBrowser("importing from Better Auth with the commands in the guide", () => {
  const site = useSite({ ADMIN_TOKEN, IMPORTED_PASSWORDS: "true", USERNAMES_ENABLED: "true" });
  const signIn = (page, name, Password = PASSWORD) => submit(page, { "Email or username": name, Password }, "Sign in");
  let cwd: string;
  let ann: Awaited<ReturnType<typeof fillBetterAuth>>;

  function shell(script: string) {
    const programs = { NODE: process.execPath, SPLITKEY: COMMAND };
    const WRANGLER = join(root, "node_modules/wrangler/bin/wrangler.js");
    const env = { ...QUIET, ...programs, WRANGLER, SPLITKEY_URL: site.server.url, ADMIN_TOKEN, BETTER_AUTH_SECRET };
    return launch("sh", ["-ec", `${NPX}\n${script}`], { cwd, env }).ended;
  }

  beforeAll(async () => {
    cwd = makeFolder();
    writeFiles(cwd, { "wrangler.json": JSON.stringify(APP) });
    mkdirSync(join(cwd, "old-users"));
    ann = await fillBetterAuth(cwd);
  });

  test("users sign in with their passwords, usernames and authenticators, and a banned user cannot", async () => {
    const steps = snippets("docs/guides/moving.md", "sh").filter((code) => /d1 execute|--from better-auth/.test(code));
    const moved = await shell(steps.join("").replaceAll("--remote", "--local"));
    expect(moved, moved.stderr).toMatchObject({ code: 0, stdout: expect.stringContaining("Imported: 3\n  scrypt: 3") });

    const { page } = await site.visitor();
    await page.goto("/auth/login");
    await signIn(page, "ann.lee", PASSWORD.trim());
    await alert(page, "password is wrong");
    for (const [step, name] of ["ann.lee", "ann@example.com"].entries()) {
      await signIn(page, name);
      await submit(page, { Code: totpCode(ann.secret, step) }, "Continue");
      await heading(page, "Your account");
      await signOut(page);
    }
    await signIn(page, "cat@example.com");
    await alert(page, "suspended");
    await signIn(page, "bob@example.com");
    await see(page, /confirm/i);

    const shown = await shell("npx splitkey users list --json");
    expect(JSON.parse(shown.stdout).users).toMatchObject([
      { name: "Ann", username: "ann.lee", externalId: ann.id, createdAt: ann.createdAt.toISOString() },
      { name: "Bob", username: null, emailVerified: false, lastLoginAt: expect.any(String) },
      { name: "Cat", username: null, suspended: true },
    ]);
    expect((await shell("npx splitkey import --status")).stdout).toContain("Still with an imported password hash: 1\n");
  });
});
