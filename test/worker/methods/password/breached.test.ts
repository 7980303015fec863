import { expect, test, vi } from "vitest";
import { ok, tally, times, tryLogin } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { standIn } from "../providers/stand-in.ts";

const [KNOWN, PADDING] = ["1E4C9B93F3F0682250B6CF8331B7EE68FD8", "0".repeat(35)];
const ask = (browser, prefix = "5baa6") => browser.post("/password/range", { prefix });

async function rangeService(answer, path = "/range/") {
  const { issuer, routes, calls } = await standIn();
  routes[`${issuer}/range/5BAA6`] = answer;
  return { calls, site: openSite({ BREACHED_PASSWORDS_URL: issuer + path }) };
}

test.each(["/range/", "/range", ""])(
  "with the path %j, a range comes without its padding, and the service learns nothing of the caller",
  async (path) => {
    let headers = {};
    const { site } = await rangeService((request) => {
      headers = Object.fromEntries(request.headers);
      return new Response(`${PADDING}:0\r\n${KNOWN.toLowerCase()}:12\r\n`);
    }, path);
    expect(await ok(ask(site.browser()))).toEqual({ suffixes: [KNOWN], checked: true });
    expect(headers).toEqual({ "add-padding": "true", "user-agent": "Splitkey" });
  },
);

test.each([
  ["cannot be reached", (request) => Promise.reject(new Error(`No way to ${request.url}`)), "No way"],
  ["fails", () => new Response(null, { status: 503 }), "503"],
  ["redirects", () => Response.redirect("https://elsewhere.example/"), "302"],
  ["sends a page", () => new Response("<html>"), "SUFFIX:COUNT"],
  ["never ends", () => new Response(new ReadableStream({ pull: (out) => out.enqueue(new Uint8Array(9999)) })), "KiB"],
  [
    "hangs",
    ({ signal }) => new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason))),
    "Timeout",
  ],
])("a service that %s refuses no password, and the log has the cause but not the prefix", async (_, answer, cause) => {
  const log = vi.spyOn(console, "error").mockReturnValue();
  const { site } = await rangeService(answer);
  expect(await ok(ask(site.browser()))).toEqual({ suffixes: [], checked: false });
  expect(log.mock.calls).toEqual([[expect.stringContaining(cause)]]);
  expect(log.mock.calls[0][0]).not.toContain("5BAA6");
});

test("nothing but five hex digits reaches the service, and nothing at all while it is off", async () => {
  const { site, calls } = await rangeService(() => new Response(""));
  const bad = ["5BAA", `5BAA6${KNOWN}`, "../ab", "5BAA6\n"].map((prefix) => ask(site.browser(), prefix));
  expect(await tally([...bad, ask(openSite().browser())])).toEqual({ "400 invalid_request": 4, "404 not_found": 1 });
  expect(calls).toEqual([]);
});

test("a network's questions are limited, apart from its sign-ins", async () => {
  const { site, calls } = await rangeService(() => new Response(""));
  const keys = [];
  const WRITE_LIMIT = {
    limit: async ({ key }) => ({ success: keys.push(key) && keys.filter((each) => each === key).length <= 2 }),
  };
  const browser = site.with({ WRITE_LIMIT }).browser();
  expect([await tally(times(3, () => ask(browser))), calls.length]).toEqual([{ 200: 2, "429 rate_limited": 1 }, 2]);
  expect((await tryLogin(browser.site, "ann@example.com", undefined, { ip: browser.ip })).status).toBe(401);
});
