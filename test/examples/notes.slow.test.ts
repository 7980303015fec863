import { expect, test } from "vitest";
import { newAddress } from "../browser/support/site.ts";
import { button, follow, press, signIn, submit } from "../browser/support/steps.ts";
import { describeInBrowser } from "../support/browser.ts";
import { addNote, listVisibleNotes, registerFromApp, useNotes, waitForNotesPage } from "./support/notes.ts";

/** Sends a request that the page's own code would not send, with the cookie and key or with the cookie alone. */
function request(page, method, path, { withKey = true } = {}) {
  return page.evaluate(
    async ([method, path, withKey]) => {
      const headers = withKey ? { "X-Signin-Key": localStorage.getItem("splitkey.key") } : {};
      const response = await fetch(path, { method, headers, body: method === "POST" ? "forged" : undefined });
      return { status: response.status, body: await response.json() };
    },
    [method, path, withKey],
  );
}

describeInBrowser("the notes example", () => {
  const notes = useNotes();

  test("each of two users can list, view as text and delete only their own notes", async () => {
    const email = newAddress();
    const ann = await registerFromApp((await notes.visitor()).page, notes.authUrl, email);
    await addNote(ann, "<b>Ann's</b> note");
    const { page: bob } = await notes.signedIn();
    await addNote(bob, "Bob's note");
    expect(await listVisibleNotes(bob)).toEqual(["Bob's note"]);

    const [{ id }] = (await request(ann, "GET", "/api/notes")).body.notes;
    expect((await request(bob, "DELETE", `/api/notes/${id}`)).status).toBe(404);
    await follow(bob, "As text");
    expect(await bob.locator("pre").textContent()).toBe("Bob's note");

    await ann.reload();
    await waitForNotesPage(ann, email);
    expect(await listVisibleNotes(ann)).toEqual(["<b>Ann's</b> note"]);
    await press(ann, "Delete");
    await ann.getByRole("listitem").waitFor({ state: "detached" });
  });

  test("the API rejects reads and writes that have the cookie but not the key", async () => {
    const { page } = await notes.signedIn();
    for (const method of ["GET", "POST"]) {
      expect((await request(page, method, "/api/notes", { withKey: false })).status).toBe(401);
    }
    expect((await request(page, "GET", "/api/notes")).body.notes).toEqual([]);
  });

  test("a session that is revoked elsewhere fails on its next request, and signing in again works", async () => {
    const { page, auth, ...user } = await notes.signedIn();
    await addNote(page, "before");
    await auth.logoutEverywhere();
    await submit(page, { "New note": "after" }, "Add");
    await button(page, "Sign in").waitFor();

    await page.goto("/notes.txt");
    await press(page, "Sign in");
    await signIn(page, user);
    await waitForNotesPage(page, user.email);
    expect(await listVisibleNotes(page)).toEqual(["before"]);
  });
});
