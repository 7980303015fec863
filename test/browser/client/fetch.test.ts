import { expect, test, vi } from "vitest";
import { createClient } from "../../../src/browser/client/index.ts";

const LINK = { id: "id", key: "link-key" };

/** A client that is signed in to a mock server. Later responses come from `answer`. */
async function signedIn(answer = () => new Response()) {
  const fetch = vi.fn(async () => answer());
  fetch.mockResolvedValueOnce(
    Response.json({ key: "the-key" }, { headers: { "Set-Cookie": "splitkey=id.tag; Path=/" } }),
  );
  const auth = createClient({ baseUrl: "https://login.example.com", origins: ["https://api.example.com"], fetch });
  await auth.loginWithMagicLink({ link: LINK });
  return { auth, fetch, lastRequest: () => new Request(...fetch.mock.lastCall) };
}

const errorResponse = (status, code) => Response.json({ success: false, error: { code, message: "No." } }, { status });

test.for(["/notes", "https://login.example.com/notes", "https://API.example.com:443/notes"])(
  "fetch adds the key and cookie for %s, and does not follow redirects",
  async (url) => {
    const { auth, lastRequest } = await signedIn();
    await auth.fetch(url);
    expect(Object.fromEntries(lastRequest().headers)).toEqual({ "x-signin-key": "the-key", cookie: "splitkey=id.tag" });
    expect(lastRequest().redirect).toBe("manual");
  },
);

test.for([
  "https://other.example/",
  "https://api.example.com.other.example/",
  "https://api.example.com@other.example/",
  "https://api.example.com:8443/",
  "http://api.example.com/",
  "//other.example/",
  "/\\other.example/",
])("fetch leaves a request for %s unchanged", async (url) => {
  const { auth, fetch } = await signedIn();
  await auth.fetch(url, { method: "POST" });
  expect(fetch.mock.lastCall).toEqual([url, { method: "POST" }]);
});

test("a Request keeps its method, headers and body", async () => {
  const { auth, lastRequest } = await signedIn();
  await auth.fetch(
    new Request("https://api.example.com/", { method: "PUT", headers: { Accept: "a/b" }, body: "text" }),
  );
  const sent = lastRequest();
  expect(sent.method).toBe("PUT");
  expect(sent.headers.get("Accept")).toBe("a/b");
  expect(await sent.text()).toBe("text");
  expect(sent.headers.get("X-Signin-Key")).toBe("the-key");
});

test.for([
  ["an outage", () => errorResponse(503, "unavailable"), "unavailable"],
  ["a proxy's 401", () => new Response("<h1>No</h1>", { status: 401 }), "unexpected_reply"],
  ["a page in place of the API", () => new Response("<h1>Welcome</h1>"), "unexpected_reply"],
  ["a lost connection", () => Promise.reject(new TypeError("fetch failed")), "network"],
])("%s causes an error but keeps the key", async ([, answer, code]) => {
  const { auth } = await signedIn(answer);
  await expect(auth.session()).rejects.toMatchObject({ code });
  await expect(auth.logout()).rejects.toMatchObject({ code });
  expect(auth.key()).toBe("the-key");
});

test("an app's `unauthenticated` error removes the key, and the caller can still read the response", async () => {
  const { auth } = await signedIn(() => errorResponse(401, "unauthenticated"));
  const response = await auth.fetch("https://api.example.com/");
  expect((await response.json()).error.code).toBe("unauthenticated");
  expect(auth.key()).toBeNull();
});

test("a late 401 for the old key does not remove a newer key", async () => {
  const late = Promise.withResolvers();
  const { auth, fetch } = await signedIn(() => late.promise);
  const request = auth.fetch("/notes");
  fetch.mockResolvedValueOnce(Response.json({ key: "newer-key" }));
  await auth.loginWithMagicLink({ link: LINK });
  late.resolve(errorResponse(401, "unauthenticated"));
  await request;
  expect(auth.key()).toBe("newer-key");
});

test.for([undefined, "example.com", "http://example.com"])(
  "a baseUrl of %s is rejected with a message that says what is needed",
  (baseUrl) => {
    expect(() => createClient({ baseUrl })).toThrow("baseUrl needs a full https:// URL");
  },
);
