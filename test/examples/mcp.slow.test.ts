import { join } from "node:path";
import { Client, StreamableHTTPClientTransport, UnauthorizedError } from "@modelcontextprotocol/client";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { press, see, signIn } from "../browser/support/steps.ts";
import { describeInBrowser, newProfile } from "../support/browser.ts";
import { cleanUp, launch, makeFolder, PASSWORD, root, signUp } from "../support/command.ts";
import { snippets } from "../support/docs.ts";
import { listenForAnswer } from "./support/callback.ts";
import { followGuide } from "./support/guide.ts";
import { registerThrough } from "./support/register.ts";

// Each test starts two wranglers.
vi.setConfig({ testTimeout: 300_000 });
const ANN = "ann@example.com";

/** The official client, which is told nothing but the server's URL. `seen` lists its requests. */
async function mcpClient(url: string, mode: "legacy" | "auto") {
  const { url: redirectUrl, arrival } = await listenForAnswer();
  const [kept, seen] = [{}, []];
  const authProvider = {
    redirectUrl,
    clientMetadata: { client_name: "Editor", redirect_uris: [redirectUrl], token_endpoint_auth_method: "none" },
    clientInformation: () => kept.client,
    saveClientInformation: (client) => Object.assign(kept, { client }),
    tokens: () => kept.tokens,
    saveTokens: (tokens) => Object.assign(kept, { tokens }),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier) => Object.assign(kept, { verifier }),
    discoveryState: () => kept.discovery,
    saveDiscoveryState: (discovery) => Object.assign(kept, { discovery }),
    invalidateCredentials: (what) => delete kept[what],
    redirectToAuthorization: ({ href }) => Object.assign(kept, { signInUrl: href }),
  };
  async function watched(target, init) {
    const response = await fetch(target, init);
    seen.push(`${init?.method ?? "GET"} ${new URL(target).pathname} ${response.status}`);
    return response;
  }
  const transport = () => new StreamableHTTPClientTransport(new URL(url), { authProvider, fetch: watched });
  const client = new Client({ name: "editor", version: "1.0.0" }, { versionNegotiation: { mode } });
  onTestFinished(() => client.close());

  /** `signInAt` takes the person to the consent page, and gives the tab that shows it. */
  async function connect(signInAt) {
    const first = transport();
    await expect(client.connect(first)).rejects.toThrow(UnauthorizedError);
    const page = await signInAt(kept.signInUrl);
    for (const text of ["Editor", "Unverified", "See your email address and your uid", url]) await see(page, text);
    await press(page, "Allow");
    await first.finishAuth((await arrival(page)).searchParams);
    await client.connect(transport());
    return page;
  }
  const whoami = async () => (await client.callTool({ name: "whoami" })).content[0].text;
  return { connect, whoami, kept, seen };
}

afterEach(cleanUp);

describeInBrowser("the official MCP client", () => {
  test("goes from the example's first 401 to its tool, and fails on the next call after its access is ended", async () => {
    const cwd = makeFolder();
    const start = [join(root, "examples/mcp/start.ts"), "--port=0", `--persist-to=${cwd}`];
    const url = await launch(process.execPath, start, { cwd }).waitFor(/The MCP server is ready: (\S+)\n/);
    const { origin } = new URL(url);
    const { connect, whoami, kept, seen } = await mcpClient(url, "legacy");
    const { page: first } = await newProfile();
    const page = await connect(async (signInUrl) => {
      await first.goto(signInUrl, { waitUntil: "commit" });
      return registerThrough(first, origin, ANN);
    });
    expect(seen.slice(0, 5)).toEqual([
      "POST /mcp 401",
      "GET /.well-known/oauth-protected-resource/mcp 200",
      "GET /.well-known/oauth-authorization-server/auth 200",
      "POST /auth/api/oauth/register 201",
      "POST /auth/api/oauth/token 200",
    ]);
    expect(await whoami()).toContain(`You are ${ANN}`);

    // A token that no longer passes is refreshed without the person.
    kept.tokens.access_token = "spent";
    expect(await whoami()).toContain(`You are ${ANN}`);

    await page.goto(`${origin}/auth/account/apps`);
    await press(page, "End access: Editor");
    await press(page, "End access");
    await see(page, "No app has access to your account.");
    seen.length = 0;
    await expect(whoami()).rejects.toThrow(UnauthorizedError);
    expect(seen.filter((each) => each.startsWith("POST"))).toEqual(["POST /mcp 401", "POST /auth/api/oauth/token 400"]);
  });

  test("calls the tool of a server that was made as the guide says, in the newest protocol", async () => {
    const { origin } = await followGuide("docs/guides/mcp.md", { commands: snippets("docs/guides/mcp.md", "sh")[1] });
    const { uid } = (await (await signUp(createClient, origin, ANN)).session()).user;
    const { connect, whoami } = await mcpClient(`${origin}/mcp`, "auto");
    const { page } = await newProfile();
    await connect(async (signInUrl) => {
      await page.goto(signInUrl, { waitUntil: "commit" });
      await signIn(page, { email: ANN, password: PASSWORD });
      return page;
    });
    expect(await whoami()).toBe(`You are ${ANN}, and your uid is ${uid}.`);
  });
});
