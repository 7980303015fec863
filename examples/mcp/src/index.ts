import { env } from "cloudflare:workers";
import { createMcpHandler, McpServer } from "@modelcontextprotocol/server";
import { Hono } from "hono";
import { protectedResource, requireToken } from "splitkey/hono";
import { forwardAuth, type User } from "splitkey/server";

/** Each request gets a server of its own, so a tool sees no other user. */
function serverFor(user: User): McpServer {
  const server = new McpServer({ name: "whoami", version: "1.0.0" });
  server.registerTool("whoami", { description: "Tells who is signed in." }, () => ({
    content: [{ type: "text", text: `You are ${user.email}, and your uid is ${user.uid}.` }],
  }));
  return server;
}

const app = new Hono();
const access = { resource: env.MCP_URL, scopes: ["whoami"] };

// Splitkey's pages and API, and the metadata that tells a client where those are.
app.all("/auth/*", (c) => forwardAuth(c.req.raw, c.env));
app.all("/.well-known/:name/auth", (c) => forwardAuth(c.req.raw, c.env));

// A client without a token gets a 401, which points to this server's own metadata, and that to Splitkey.
app.use(protectedResource(access));
app.all("/mcp", requireToken(access), (c) => createMcpHandler(() => serverFor(c.var.user)).fetch(c.req.raw));

export default app;
