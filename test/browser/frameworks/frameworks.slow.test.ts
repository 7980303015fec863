import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { compile } from "svelte/compiler";
import { beforeAll, describe, expect, test } from "vitest";
import { compileScript, parse } from "vue/compiler-sfc";
import { describeInBrowser } from "../../support/browser.ts";
import { snippets } from "../../support/docs.ts";
import { bundle, serveApp } from "../support/app.ts";
import { useSite } from "../support/site.ts";
import { alert, button, heading, press, see, signIn } from "../support/steps.ts";

const withUser = (source) => source.replace("useAuth()", "useAuth({ initialUser: globalThis.initialUser })");
/** The example's Team component reads `location`, which does not exist on a server. */
const withoutTeam = (source) => source.replace('import { Team } from "./Team";', "const Team = () => null;");

/** For each framework: the guide's component, the code that renders it on a server, and the code that hydrates it. */
const FRAMEWORKS = {
  react: {
    component: () => `${withoutTeam(readFileSync("examples/react/src/App.tsx", "utf8"))}
      import { AuthProvider } from "splitkey/react";
      export default () => <AuthProvider initialUser={globalThis.initialUser}><App /></AuthProvider>;`,
    server: 'import { renderToString } from "react-dom/server"; export const render = () => renderToString(<App />);',
    browser: 'import { hydrateRoot } from "react-dom/client"; hydrateRoot(target, <App />);',
  },
  vue: {
    component: () =>
      compileScript(parse(withUser(snippets("docs/guides/vue.md", "vue")[0])).descriptor, {
        id: "app",
        inlineTemplate: true,
      }).content,
    server: `import { createSSRApp } from "vue"; import { renderToString } from "vue/server-renderer";
      export const render = () => renderToString(createSSRApp(App));`,
    browser: 'import { createSSRApp } from "vue"; createSSRApp(App).mount(target);',
  },
  svelte: {
    component: (generate) => compile(withUser(snippets("docs/guides/svelte.md", "svelte")[0]), { generate }).js.code,
    server: 'import * as svelte from "svelte/server"; export const render = () => svelte.render(App).body;',
    browser: 'import { hydrate } from "svelte"; hydrate(App, { target });',
  },
};

function build({ component }, generate, entry, options) {
  const setup = (bundler) => {
    bundler.onResolve({ filter: /^component$/ }, () => ({ path: "component", namespace: "made" }));
    bundler.onLoad({ filter: /./, namespace: "made" }, () => ({
      contents: component(generate),
      loader: "tsx",
      resolveDir: ".",
    }));
  };
  return bundle(`import App from "component"; ${entry}`, { plugins: [{ name: "component", setup }], ...options });
}

describeInBrowser("useAuth", () => {
  const site = useSite();

  describe.for(Object.entries(FRAMEWORKS))("in %s", ([, framework]) => {
    let files: Map<string, string>;
    const server = { exports: {} };

    beforeAll(async () => {
      files = await build(framework, "client", framework.browser);
      const forNode = await build(framework, "server", framework.server, {
        platform: "node",
        format: "cjs",
        splitting: false,
      });
      new Function("module", "require", forNode.get("stdin.js"))(server, createRequire(import.meta.url));
    });

    async function render(initialUser) {
      Object.assign(globalThis, { initialUser });
      return Promise.resolve(server.exports.render()).finally(() => delete globalThis.initialUser);
    }

    /** Serves the server-rendered HTML. A hydration mismatch logs a console error, which fails the test. */
    async function open({ context, page }, initialUser) {
      const body = `<script>initialUser = ${JSON.stringify(initialUser)}</script><div id="target">${await render(initialUser)}</div>`;
      await serveApp(context, files, body);
      await page.goto("/app");
    }

    test("a server renders the user it is given, and does not remember them for the next request", async () => {
      expect(await render({ email: "ann@example.com" })).toMatch(/Signed in as.*ann@example.com/);
      expect(await render(undefined)).not.toMatch(/ann@example.com|Sign in/);
      expect(await render(null)).toContain("Sign in");
    });

    test("the app redirects to sign-in and back, and updates when another tab switches user or signs out", async () => {
      const [ann, bob, { context, page }] = await Promise.all([site.newUser(), site.newUser(), site.visitor()]);
      await open({ context, page });
      await press(page, "Sign in");
      await heading(page, "Sign in");
      await signIn(page, ann);
      await see(page, `Signed in as ${ann.email}`);

      const tab = await context.newPage();
      await tab.goto("/auth/login?fresh=1");
      await signIn(tab, bob);
      await see(page, `Signed in as ${bob.email}`);
      await tab.goto("/auth/logout");
      await button(page, "Sign in").waitFor();
    });

    test("an outage is shown as unavailable, keeps the key, and recovers without a reload", async () => {
      const user = await site.signedIn(undefined, { expectedProblems: /status of 503/ });
      await user.page.route("**/api/session", (route) => route.fulfill({ status: 503, body: "Down" }));
      await open(user);
      await alert(user.page, "unavailable");
      expect(await button(user.page, "Sign in").count()).toBe(0);
      await user.page.unroute("**/api/session");
      await see(user.page, `Signed in as ${user.email}`);
    });

    test("with a cookie but no key, one click opens the sign-in form, and signing in returns to the app", async () => {
      const user = await site.signedIn();
      const { page } = user;
      await page.evaluate(() => localStorage.clear());
      await open(user, { email: user.email });
      const visited = [];
      page.on("request", (request) => request.isNavigationRequest() && visited.push(new URL(request.url()).pathname));
      await press(page, "Sign in");
      await heading(page, "Sign in");
      await signIn(page, user);
      await page.waitForURL("/app");
      await see(page, `Signed in as ${user.email}`);
      expect(visited).toEqual(["/auth/login", "/app"]);
    });
  });
});
