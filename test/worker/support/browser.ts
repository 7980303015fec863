import { createExecutionContext, waitOnExecutionContext } from "cloudflare:test";
import worker from "../../../src/index.ts";

let networkCount = 0;

/** An IP address in a /64 that nothing else in this test file uses, so that tests never share a rate limit. */
export function newNetwork() {
  networkCount += 1;
  return `2001:db8:1:${networkCount.toString(16)}::1`;
}

/**
 * Calls the API as a browser would: it keeps cookies, and the key of the latest session. A reply is `{status, json,
 * headers}` plus `outcome`, a string such as "200" or "401 unauthenticated".
 *
 * @example expect((await browser.get("/session")).outcome).toBe("200");
 */
export function newBrowser(site, { ip = newNetwork(), headers = {}, cookies = [], key } = {}) {
  const browser = {
    site,
    ip,
    key,
    cookies: new Map(cookies),
    get cookie() {
      return [...browser.cookies].map((pair) => pair.join("=")).join("; ");
    },
    /** The value of the session cookie. */
    get sid() {
      return [...browser.cookies].find(([name]) => name.endsWith("splitkey"))?.[1];
    },
    get tokenId() {
      return browser.sid?.split(".")[0];
    },
    get: (path, options) => browser.send("GET", path, undefined, options),
    post: (path, body, options) => browser.send("POST", path, body, options),
    put: (path, body, options) => browser.send("PUT", path, body, options),
    patch: (path, body, options) => browser.send("PATCH", path, body, options),
    delete: (path, options) => browser.send("DELETE", path, undefined, options),
    /** The outcome of `GET /session`. */
    check: async () => (await browser.get("/session")).outcome,
    /** Another browser that holds the same cookies and key. */
    copy: (to = browser.site) => newBrowser(to, { headers, cookies: browser.cookies, key: browser.key }),

    /** `raw` is sent unchanged, instead of `body`. A header whose value is `undefined` is left out. */
    async send(method, path, body, { raw, host = browser.site.url, ...options } = {}) {
      const allHeaders = {
        "CF-Connecting-IP": browser.ip,
        Origin: method === "GET" ? undefined : browser.site.url,
        "Content-Type": body === undefined && raw === undefined ? undefined : "application/json",
        Cookie: browser.cookie || undefined,
        "X-Signin-Key": browser.key,
        ...headers,
        ...options.headers,
      };
      const request = new Request(`${host}/auth/api${path}`, {
        method,
        headers: Object.entries(allHeaders).filter(([, value]) => value !== undefined),
        body: raw ?? JSON.stringify(body),
        redirect: "manual",
      });
      const context = createExecutionContext();
      const response = await worker.fetch(request, browser.site.env, context);
      await waitOnExecutionContext(context);
      const reply = await readReply(response);
      for (const line of response.headers.getSetCookie()) applySetCookie(browser.cookies, line);
      if (reply.json?.success && reply.json.session) browser.key = reply.json.key;
      browser.site.exchanges.push({ method, path, body, reply });
      return reply;
    },
  };
  return browser;
}

async function readReply(response) {
  const { status, headers } = response;
  const text = await response.text();
  const json = text ? JSON.parse(text) : undefined;
  return { status, headers, text, json, outcome: [status, json?.error?.code].filter(Boolean).join(" ") };
}

function applySetCookie(cookies, line) {
  const [name, value] = line.split(";")[0].split("=");
  if (/Max-Age=0\b/.test(line)) cookies.delete(name);
  else cookies.set(name, value);
}
