/** The HTTP server of the development provider. The protocol is in provider-endpoints.ts. */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { API_PATH } from "../../protocol/names.ts";
import { createEndpoints, errorResponse, type Handler } from "./provider-endpoints.ts";

const CLIENT_ID = "splitkey";
const MAX_BODY_BYTES = 8192;

export interface DevProvider {
  issuer: string;
  /** The settings that make Splitkey offer this provider. */
  vars: { OPENID_PROVIDERS: string; OPENID_LOCAL_SECRET: string };
  stop(): Promise<void>;
}

/**
 * Starts an OpenID provider with the id `local`, which reports any email address typed into it as verified.
 * It listens on 127.0.0.1, a different site from localhost, so cookies behave as they do with an external provider.
 *
 * @example const { vars, stop } = await startDevProvider("http://localhost:8787");
 */
export async function startDevProvider(publicUrl: string): Promise<DevProvider> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const secret = randomBytes(32).toString("hex");
  const redirectUri = new URL(`${API_PATH}/openid/local/callback`, publicUrl).href;
  const handler = await createEndpoints(issuer, { id: CLIENT_ID, secret, redirectUri });

  server.on("request", async (request, response) => {
    try {
      const reply = await handleRequest(request, issuer, handler);
      response.writeHead(reply.status, { ...Object.fromEntries(reply.headers), "Cache-Control": "no-store" });
      response.end(await reply.text());
    } catch {
      // For example, the client disconnected while it sent the body. That must not crash `splitkey dev`.
      response.destroy();
    }
  });

  const local = { issuer, clientId: CLIENT_ID, name: "Local provider", trustEmail: true };
  return {
    issuer,
    vars: { OPENID_PROVIDERS: JSON.stringify({ local }), OPENID_LOCAL_SECRET: secret },
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

async function handleRequest(request: IncomingMessage, issuer: string, handler: Handler): Promise<Response> {
  const { method = "GET", url = "/", headers } = request;
  // A web page can point its own host name at 127.0.0.1 (DNS rebinding), and could then read the responses.
  if (headers.host !== new URL(issuer).host) return errorResponse(421, `This provider answers only at ${issuer}.`);
  // Node reads no more than Content-Length, so these two checks limit the size of every body.
  if (headers["transfer-encoding"]) return errorResponse(411, "The request needs a Content-Length.");
  if (Number(headers["content-length"]) > MAX_BODY_BYTES) return errorResponse(413, "The request is too large.");

  const form = new URLSearchParams(await text(request));
  return handler({ method, url: new URL(url, issuer), form, authorization: headers.authorization });
}
