import { beforeAll, expect, test } from "vitest";
import { describeInBrowser, newProfile } from "../../support/browser.ts";
import { bundle, serveApp } from "../support/app.ts";

const [APP, API, OTHER] = ["http://localhost:9", "http://api.localhost:9", "http://other.localhost:9"].map(
  (url) => `${url}999`,
);
const ROUTER = `onsubmit="event.preventDefault(); fetch('/sent', { method: 'POST', body: new FormData(this, event.submitter) })"`;
const OUTSIDE = `type="button" onclick="fetch('/sent', { method: 'POST', body: new FormData(this.form) })"`;
const RESUBMIT = 'onsubmit="event.preventDefault(); this.submit()"';

/** Each case has the form's attributes, the clicked button's attributes, extra markup, and whether the key is sent. */
const FORMS = [
  ["method=post action=/sent", "", "", true],
  ["method=POST action=/sent enctype=multipart/form-data", "", "", true],
  [`method=post action=${API}/sent`, "", "", true],
  [`action=${OTHER}/sent`, "formmethod=post formaction=/sent", "", true],
  ["method=post action=/sent", "", `<button formaction=${OTHER}/sent>Other</button>`, true],
  ["method=post action=/sent", "", "<input name=action><input name=method><input name=getAttribute>", true],
  ['method=post action=/sent onformdata="event.stopPropagation()"', "", "", true],
  [`method=post ${ROUTER}`, "", "", true],
  [`method=post action=/sent ${RESUBMIT}`, "", "", true],
  ["method=post", OUTSIDE, "", true],

  ["action=/sent", "", "", false],
  ["method=put action=/sent", "", "", false],
  [`method=post action=${OTHER}/sent`, "", "", false],
  ["method=post action=/sent", `formaction=${OTHER}/sent`, "", false],
  ["method=post action=/sent", "formmethod=get", "", false],
  ["method=post action=sent", "", `<base href=${OTHER}/>`, false],
  [`method=post action=${OTHER}/sent`, "", `<input name=action value=/sent>`, false],
  [`method=post action=/sent onsubmit="this.setAttribute('action', '${OTHER}/sent')"`, "", "", false],
  [`method=post action=${OTHER}/sent ${RESUBMIT}`, "formaction=/sent", "", false],
  [`action=/sent ${RESUBMIT}`, "formmethod=post", "", false],
  [`method=post ${ROUTER}`, "formmethod=get", "", false],
  ["method=post", OUTSIDE, "<button formmethod=get>Search</button>", false],
  [`method=post data-no-key ${ROUTER}`, "", "", false],
  ["method=post action=/sent", 'onclick="stopProtecting()"', "", false],
];

describeInBrowser("protectForms", () => {
  let files: Map<string, string>;
  beforeAll(async () => {
    files = await bundle(`import { createClient } from "splitkey/client";
      localStorage.setItem("splitkey.key", "THE-KEY");
      window.stopProtecting = createClient({ origins: ["${API}"] }).protectForms();`);
  });

  test("the key is added only to forms that really post to a trusted origin", async () => {
    const { context, page } = await newProfile();
    await serveApp(context, files, "<main></main>");
    // A 204 response keeps the browser on the current page.
    await context.route("**/sent*", (route) => route.fulfill({ status: 204 }));
    await page.goto(`${APP}/app`);
    for (const [form, clicked, more, hasKey] of FORMS) {
      const markup = `<form ${form}><input name=text value=hello><button ${clicked}>Send</button>${more}</form>`;
      await page.locator("main").evaluate((main, html) => Object.assign(main, { innerHTML: html }), markup);
      const [request] = await Promise.all([
        page.waitForRequest("**/sent*"),
        page.evaluate(() => document.querySelector("button").click()),
      ]);
      const sent = request.url() + request.postData();
      expect.soft(sent, markup).toContain("hello");
      expect.soft(/splitkey-key\W+THE-KEY/.test(sent), markup).toBe(hasKey);
      await request.response();
    }
  });
});
