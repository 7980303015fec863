import { join } from "node:path";
import { Client, StreamableHTTPClientTransport, UnauthorizedError } from "@modelcontextprotocol/client";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { press, see, signIn } from "../browser/support/steps.ts";
import { describeInBrowser, newProfile } from "../support/browser.ts";
import { cleanUp, launch, makeFolder, PASSWORD, root, signUp } from "../support/command.ts";
import { snippets } from "../support/docs.ts";
import { listenForCallback } from "./support/callback.ts";
import { followGuide } from "./support/guide.ts";
import { registerAndVerify } from "./support/register.ts";

// Each test starts two wrangler processes.
vi.setConfig({ testTimeout: 300_000 });
const ANN = "ann@example.com";

/** Creates the official MCP client, configured with only the server's URL. `requests` logs what it sends. */
async function createMcpClient(url: string, mode: "legacy" | "auto") {
  const { url: redirectUrl, waitForCallback } = await listenForCallback();
  const storage = {};
  const requests = [];
  const authProvider = {
    redirectUrl,
    clientMetadata: { client_name: "Editor", redirect_uris: [redirectUrl], token_endpoint_auth_method: "none" },
    clientInformation: () => storage.client,
    saveClientInformation: (client) => Object.assign(storage, { client }),
    tokens: () => storage.tokens,
    saveTokens: (tokens) => Object.assign(storage, { tokens }),
    codeVerifier: () => storage.verifier,
    saveCodeVerifier: (verifier) => Object.assign(storage, { verifier }),
    discoveryState: () => storage.discovery,
    saveDiscoveryState: (discovery) => Object.assign(storage, { discovery }),
    invalidateCredentials: (what) => delete storage[what],
    redirectToAuthorization: ({ href }) => Object.assign(storage, { signInUrl: href }),
  };
  async function loggingFetch(target, init) {
    const response = await fetch(target, init);
    requests.push(`${init?.method ?? "GET"} ${new URL(target).pathname} ${response.status}`);
    return response;
  }
  const transport = () => new StreamableHTTPClientTransport(new URL(url), { authProvider, fetch: loggingFetch });
  const client = new Client({ name: "editor", version: "1.0.0" }, { versionNegotiation: { mode } });
  onTestFinished(() => client.close());

  /** `openConsentPage` takes the user to the consent page, and returns the tab that shows it. */
  async function connect(openConsentPage) {
    const first = transport();
    await expect(client.connect(first)).rejects.toThrow(UnauthorizedError);
    const page = await openConsentPage(storage.signInUrl);
    for (const text of ["Editor", "Unverified", "See your email address and your uid", url]) await see(page, text);
    await press(page, "Allow");
    await first.finishAuth((await waitForCallback(page)).searchParams);
    await client.connect(transport());
    return page;
  }
  const whoami = async () => (await client.callTool({ name: "whoami" })).content[0].text;
  return { connect, whoami, storage, requests };
}

afterEach(cleanUp);

describeInBrowser("the official MCP client", () => {
  test("authorises after the example's first 401 and calls its tool, and the next call fails once access is revoked", async () => {
    const cwd = makeFolder();
    const start = [join(root, "examples/mcp/start.ts"), "--port=0", `--persist-to=${cwd}`];
    const url = await launch(process.execPath, start, { cwd }).waitFor(/The MCP server is ready: (\S+)\n/);
    const { origin } = new URL(url);
    const { connect, whoami, storage, requests } = await createMcpClient(url, "legacy");
    const { page: first } = await newProfile();
    const page = await connect(async (signInUrl) => {
      await first.goto(signInUrl, { waitUntil: "commit" });
      return registerAndVerify(first, origin, ANN);
    });
    expect(requests.slice(0, 5)).toEqual([
      "POST /mcp 401",
      "GET /.well-known/oauth-protected-resource/mcp 200",
      "GET /.well-known/oauth-authorization-server/auth 200",
      "POST /auth/api/oauth/register 201",
      "POST /auth/api/oauth/token 200",
    ]);
    expect(await whoami()).toContain(`You are ${ANN}`);

    // The client refreshes an invalid access token without involving the user.
    storage.tokens.access_token = "invalid";
    expect(await whoami()).toContain(`You are ${ANN}`);

    await page.goto(`${origin}/auth/account/apps`);
    await press(page, "End access: Editor");
    await press(page, "End access");
    await see(page, "No app has access to your account.");
    requests.length = 0;
    await expect(whoami()).rejects.toThrow(UnauthorizedError);
    expect(requests.filter((each) => each.startsWith("POST"))).toEqual([
      "POST /mcp 401",
      "POST /auth/api/oauth/token 400",
    ]);
  });

  test("calls the tool of a server built by following the guide, using the newest protocol version", async () => {
    const { origin } = await followGuide("docs/guides/mcp.md", { commands: snippets("docs/guides/mcp.md", "sh")[1] });
    const { uid } = (await (await signUp(createClient, origin, ANN)).session()).user;
    const { connect, whoami } = await createMcpClient(`${origin}/mcp`, "auto");
    const { page } = await newProfile();
    await connect(async (signInUrl) => {
      await page.goto(signInUrl, { waitUntil: "commit" });
      await signIn(page, { email: ANN, password: PASSWORD });
      return page;
    });
    expect(await whoami()).toBe(`You are ${ANN}, and your uid is ${uid}.`);
  });
});
