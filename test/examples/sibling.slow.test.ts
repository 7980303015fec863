import { expect, test } from "vitest";
import { newAddress } from "../browser/support/site.ts";
import { alert, button, follow, heading, press, signIn } from "../browser/support/steps.ts";
import { describeInBrowser } from "../support/browser.ts";
import { addNote, registerFromApp, useNotes, waitForNotesPage } from "./support/notes.ts";

const readStorage = (page, name) => page.evaluate((name) => localStorage.getItem(`splitkey.${name}`), name);

describeInBrowser("an app on a sibling host", () => {
  const notes = useNotes("--sibling");
  const loginUrl = (next) => `${notes.authUrl}/auth/login?${new URLSearchParams({ next })}`;

  /** Signs in on the hosted pages, while the app is still waiting to receive the key with its `state`. */
  async function signInWithoutHandover() {
    const [user, profile] = await Promise.all([notes.newUser(), notes.visitor()]);
    const { page } = profile;
    await page.goto("/");
    await press(page, "Sign in");
    await heading(page, "Sign in");
    const landing = new URL(new URL(page.url()).searchParams.get("next"));
    await page.goto(`${notes.authUrl}/auth/login`);
    await signIn(page, user);
    await heading(page, "Your account");
    const state = new URLSearchParams(landing.hash.slice(1)).get("splitkey_state");
    return { ...user, ...profile, state, key: await readStorage(page, "key") };
  }

  test("the key reaches the app without appearing in any request or staying in the URL, and the app's backend gets the cookie", async () => {
    const [user, { page, context }] = await Promise.all([notes.newUser(), notes.visitor()]);
    const sent = [];
    context.on("request", (request) => sent.push(request.url(), request.headers().referer));
    await page.goto("/?list=shopping");
    await press(page, "Sign in");
    await signIn(page, user);
    await page.waitForURL(`${notes.appUrl}/?list=shopping`);
    await addNote(page, "milk");

    const key = await readStorage(page, "key");
    expect(key).toMatch(/^[\w-]{43}$/);
    expect(sent.join(" ")).not.toContain(key);
    expect(await context.cookies()).toMatchObject([{ name: "splitkey", domain: ".notes.localhost", httpOnly: true }]);
    await follow(page, "As text");
    expect(await page.locator("pre").textContent()).toBe("milk");
  });

  test("a registration that is verified in a new tab takes both tabs to the app", async () => {
    const email = newAddress();
    const { page } = await notes.visitor();
    const tab = await registerFromApp(page, notes.authUrl, email);
    await waitForNotesPage(page, email);
    expect(page.url()).toBe(`${notes.appUrl}/`);
    expect(tab.url()).toBe(`${notes.appUrl}/`);
  });

  test("the app signs out across origins, which ends the session on the hosted pages too", async () => {
    const { page, auth } = await notes.signedIn();
    expect(await auth.sessions()).toHaveLength(2);
    await press(page, "Sign out");
    await button(page, "Sign in").waitFor();
    expect(await auth.sessions()).toHaveLength(1);
    await page.goto(`${notes.authUrl}/auth/account`);
    await heading(page, "Sign in");
  });

  test("the app accepts the key only with the state that it generated, and only once", async () => {
    const { page, email, state, key } = await signInWithoutHandover();
    await page.goto(loginUrl(`${notes.appUrl}/#splitkey_state=${crypto.randomUUID()}`));
    await heading(page, "Notes");
    await button(page, "Sign in").waitFor();
    expect(page.url()).toBe(`${notes.appUrl}/`);
    expect(await readStorage(page, "key")).toBeNull();

    await page.goto(loginUrl(`${notes.appUrl}/#splitkey_state=${state}`));
    await waitForNotesPage(page, email);

    await page.goto("about:blank");
    await page.goto(`/#splitkey_state=${state}&splitkey_key=${"A".repeat(43)}`);
    await waitForNotesPage(page, email);
    expect(await readStorage(page, "key")).toBe(key);
  });

  test("at any URL but the exact landing, the hosted pages send no key and the app accepts none", async () => {
    const { page, state, key } = await signInWithoutHandover();
    for (const path of ["/notes.txt", "/?landing=other"]) {
      await page.goto(loginUrl(`${notes.appUrl}${path}#splitkey_state=${state}`));
      await alert(page, `add ${notes.appUrl}${path} to APP_LANDINGS`);
    }
    await page.goto(`/?landing=other#splitkey_state=${state}&splitkey_key=${key}`);
    await button(page, "Sign in").waitFor();
    expect(page.url()).toBe(`${notes.appUrl}/?landing=other`);
    expect(await readStorage(page, "key")).toBeNull();
  });

  test("a sibling that is not in APP_ORIGINS gets no key, and cannot call the API even with one", async () => {
    const { page } = await notes.signedIn(/CORS policy|ERR_FAILED|status of 401/);
    const unlistedSiblingUrl = notes.appUrl.replace("//app.", "//other.");
    const key = await readStorage(page, "key");
    const callApi = () =>
      page.evaluate(
        ([url, key]) =>
          fetch(url, { credentials: "include", headers: { "X-Signin-Key": key } }).then(({ status }) => status, String),
        [`${notes.authUrl}/auth/api/session`, key],
      );
    expect(await callApi()).toBe(200);

    await page.goto(unlistedSiblingUrl);
    expect(await callApi()).toBe("TypeError: Failed to fetch");
    await press(page, "Sign in");
    await heading(page, "Your account");
    expect(page.url()).toBe(`${notes.authUrl}/auth/account`);
  });
});
