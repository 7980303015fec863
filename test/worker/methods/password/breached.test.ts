import { expect, test, vi } from "vitest";
import { ok, tally, times, tryLogin } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { mockProvider } from "../providers/mock-provider.ts";

const [BREACHED_SUFFIX, PADDING_SUFFIX] = ["1E4C9B93F3F0682250B6CF8331B7EE68FD8", "0".repeat(35)];
const requestRange = (browser, prefix = "5baa6") => browser.post("/password/range", { prefix });

async function mockRangeService(respond, path = "/range/") {
  const { issuer, routes, calls } = await mockProvider();
  routes[`${issuer}/range/5BAA6`] = respond;
  return { calls, site: openSite({ BREACHED_PASSWORDS_URL: issuer + path }) };
}

test.each(["/range/", "/range", ""])(
  "with the path %j, the reply omits the padding, and the service learns nothing about the caller",
  async (path) => {
    let headers = {};
    const { site } = await mockRangeService((request) => {
      headers = Object.fromEntries(request.headers);
      return new Response(`${PADDING_SUFFIX}:0\r\n${BREACHED_SUFFIX.toLowerCase()}:12\r\n`);
    }, path);
    expect(await ok(requestRange(site.browser()))).toEqual({ suffixes: [BREACHED_SUFFIX], checked: true });
    expect(headers).toEqual({ "add-padding": "true", "user-agent": "Splitkey" });
  },
);

test.each([
  ["cannot be reached", (request) => Promise.reject(new Error(`Cannot connect to ${request.url}`)), "Cannot connect"],
  ["fails", () => new Response(null, { status: 503 }), "503"],
  ["redirects", () => Response.redirect("https://elsewhere.example/"), "302"],
  ["sends HTML", () => new Response("<html>"), "SUFFIX:COUNT"],
  [
    "sends an endless body",
    () => new Response(new ReadableStream({ pull: (out) => out.enqueue(new Uint8Array(9999)) })),
    "KiB",
  ],
  [
    "hangs",
    ({ signal }) => new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason))),
    "Timeout",
  ],
])(
  "if the service %s, no password is rejected, and the log has the cause but not the prefix",
  async (_, respond, cause) => {
    const log = vi.spyOn(console, "error").mockReturnValue();
    const { site } = await mockRangeService(respond);
    expect(await ok(requestRange(site.browser()))).toEqual({ suffixes: [], checked: false });
    expect(log.mock.calls).toEqual([[expect.stringContaining(cause)]]);
    expect(log.mock.calls[0][0]).not.toContain("5BAA6");
  },
);

test("only a prefix of five hex digits is sent to the service, and nothing is sent while the feature is off", async () => {
  const { site, calls } = await mockRangeService(() => new Response(""));
  const bad = ["5BAA", `5BAA6${BREACHED_SUFFIX}`, "../ab", "5BAA6\n"].map((prefix) =>
    requestRange(site.browser(), prefix),
  );
  expect(await tally([...bad, requestRange(openSite().browser())])).toEqual({
    "400 invalid_request": 4,
    "404 not_found": 1,
  });
  expect(calls).toEqual([]);
});

test("range requests from an IP address are limited separately from its sign-ins", async () => {
  const { site, calls } = await mockRangeService(() => new Response(""));
  const keys = [];
  const WRITE_LIMIT = {
    limit: async ({ key }) => ({ success: keys.push(key) && keys.filter((each) => each === key).length <= 2 }),
  };
  const browser = site.with({ WRITE_LIMIT }).browser();
  expect(await tally(times(3, () => requestRange(browser)))).toEqual({ 200: 2, "429 rate_limited": 1 });
  expect(calls.length).toBe(2);
  expect((await tryLogin(browser.site, "ann@example.com", undefined, { ip: browser.ip })).status).toBe(401);
});
