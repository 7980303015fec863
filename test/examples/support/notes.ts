import { join } from "node:path";
import type { Page } from "playwright-core";
import { afterAll, beforeAll } from "vitest";
import { createClient } from "../../../src/browser/client/index.ts";
import { newAddress } from "../../browser/support/site.ts";
import { heading, press, see, signIn, submit } from "../../browser/support/steps.ts";
import { newProfile } from "../../support/browser.ts";
import { cleanUp, launch, makeFolder, PASSWORD, root, signUp } from "../../support/command.ts";
import { registerAndVerify } from "./register.ts";

/** Chromium logs every error response, even an expected one. It also requests a favicon for a plain text page. */
const EXPECTED_ERRORS = /status of 40[134].*(\/api\/notes|favicon)/;

/** Starts the notes example as `npm run example` does, for the enclosing `describe`. */
export function useNotes(...args: string[]) {
  const notes = { appUrl: "", authUrl: "", visitor, newUser, signedIn };

  beforeAll(async () => {
    const cwd = makeFolder();
    const start = [join(root, "examples/notes/start.ts"), "--port=0", `--persist-to=${cwd}`, ...args];
    const { waitFor } = launch(process.execPath, start, { cwd });
    notes.appUrl = await waitFor(/Notes is ready: (\S+)\/\n/);
    notes.authUrl = await waitFor(/Emails arrive at (\S+)\/auth\/inbox\n/);
  });
  afterAll(cleanUp);

  function visitor(expectedProblems = EXPECTED_ERRORS) {
    return newProfile({ baseURL: notes.appUrl, expectedProblems });
  }

  async function newUser() {
    const email = newAddress();
    // Unlike browsers, Node does not resolve every name under .localhost.
    const auth = await signUp(createClient, `http://localhost:${new URL(notes.authUrl).port}`, email);
    return { email, password: PASSWORD, auth };
  }

  /** Creates a user and a browser profile, and signs in through the app's own button. */
  async function signedIn(expectedProblems?: RegExp) {
    const [user, profile] = await Promise.all([newUser(), visitor(expectedProblems)]);
    await profile.page.goto("/");
    await press(profile.page, "Sign in");
    await signIn(profile.page, user);
    await waitForNotesPage(profile.page, user.email);
    return { ...user, ...profile };
  }

  return notes;
}

export async function waitForNotesPage(page: Page, email: string): Promise<void> {
  await heading(page, "Notes");
  await see(page, email);
}

export async function addNote(page: Page, text: string): Promise<void> {
  await submit(page, { "New note": text }, "Add");
  await see(page.getByRole("list"), text);
}

export function listVisibleNotes(page: Page): Promise<string[]> {
  return page.locator("li span").allTextContents();
}

/** Registers from the app's page, and opens the emailed link in a new tab, as an email client would. */
export async function registerFromApp(page: Page, authUrl: string, email: string): Promise<Page> {
  await page.goto("/");
  await press(page, "Sign in");
  const tab = await registerAndVerify(page, authUrl, email);
  await waitForNotesPage(tab, email);
  return tab;
}
