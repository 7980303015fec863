import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { TURNSTILE_ORIGIN } from "../../../src/browser/pages/names.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { newAddress, PASSWORD, useSite } from "../support/site.ts";
import { alert, button, heading, press, submit } from "../support/steps.ts";

/** A fake Turnstile script: it adds a frame from Turnstile's origin, and a button that produces a token. */
function fakeWidget(origin: string): void {
  let token: string | undefined;
  globalThis.turnstile = {
    render(container, { sitekey, action }) {
      const onclick = () => {
        token = `${sitekey} ${action} ${crypto.randomUUID()}`;
      };
      // Hidden, because right after a scroll Chromium can send a click to a cross-site frame that used to be at that
      // position.
      container.append(Object.assign(document.createElement("iframe"), { src: `${origin}/frame`, hidden: true }));
      container.append(
        Object.assign(document.createElement("button"), { type: "button", textContent: "Human", onclick }),
      );
      return "widget";
    },
    getResponse: () => token,
    reset() {
      token = undefined;
    },
    remove() {},
  };
}

describeInBrowser("Turnstile", () => {
  const site = useSite({ TURNSTILE_SITE_KEY: "site-key", TURNSTILE_SECRET: "turnstile-secret" });
  let rejectNext = false;

  // The Worker's outgoing calls pass through this process's fetch.
  beforeAll(() => {
    const realFetch = fetch;
    vi.stubGlobal("fetch", async (url, init) => {
      if (!String(url).startsWith(TURNSTILE_ORIGIN)) return realFetch(url, init);
      const [sitekey, action] = new URLSearchParams(await new Response(init.body).text()).get("response").split(" ");
      const success = sitekey === "site-key" && !rejectNext;
      rejectNext = false;
      return Response.json({ success, action, hostname: "localhost" });
    });
  });
  afterAll(() => vi.unstubAllGlobals());

  async function open(name: string) {
    const { page } = await site.visitor();
    const body = `(${fakeWidget})("${TURNSTILE_ORIGIN}")`;
    await page.route(`${TURNSTILE_ORIGIN}/frame`, (route) => route.fulfill({ contentType: "text/html", body: "" }));
    await page.route(`${TURNSTILE_ORIGIN}/turnstile/**`, (route) =>
      route.fulfill({ contentType: "text/javascript", body }),
    );
    await page.goto(`/auth/${name}`);
    await button(page, "Human").waitFor();
    return page;
  }

  test.for([
    ["register", "Create account", { Password: PASSWORD }],
    ["forgot", "Send link", {}],
    ["magic-link", "Send link", {}],
  ])("the %s page waits for the check, and sends a token made for that form", async ([name, send, fields]) => {
    const page = await open(name);
    await submit(page, { Email: newAddress(), ...fields }, send);
    await alert(page, "Finish the check");
    await press(page, "Human");
    await press(page, send);
    await heading(page, "Check your email");
  });

  test("a rejected token shows an error and is not sent again", async () => {
    const page = await open("forgot");
    rejectNext = true;
    await press(page, "Human");
    await submit(page, { Email: newAddress() }, "Send link");
    await alert(page, "did not pass");
    await press(page, "Send link");
    await alert(page, "Finish the check");
    await press(page, "Human");
    await press(page, "Send link");
    await heading(page, "Check your email");
  });

  test("the page explains that Turnstile's script was blocked", async () => {
    const { page } = await site.visitor({ expectedProblems: /ERR_BLOCKED_BY_CLIENT/ });
    await page.route(`${TURNSTILE_ORIGIN}/**`, (route) => route.abort("blockedbyclient"));
    await page.goto("/auth/register");
    await alert(page, "Allow challenges.cloudflare.com");
  });

  test("the sign-in and account pages allow no script from Turnstile", async () => {
    for (const name of ["login", "account"]) {
      const { headers } = await fetch(`${site.server.url}/auth/${name}`);
      expect(headers.get("Content-Security-Policy")).toContain("script-src 'self' 'wasm-unsafe-eval';");
    }
  });
});
