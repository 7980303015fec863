import { type IncomingHttpHeaders, type IncomingMessage, request, type ServerResponse } from "node:http";

/** HTTP/2 pseudo-headers, which begin with a colon, and headers that apply to only one connection. */
const HOP_BY_HOP = /^(?::|(?:host|connection|keep-alive|transfer-encoding)$)/;

/** Takes the place of the Cloudflare route that production has. `url` is undefined if Splitkey did not start. */
export function proxyRequest(incoming: IncomingMessage, outgoing: ServerResponse, url: string | undefined): void {
  if (!url) {
    fail(outgoing);
    return;
  }
  const options = { method: incoming.method, path: incoming.url, headers: forwardedHeaders(incoming.headers) };
  const upstream = request(url, options, (reply) => {
    reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, forwardedHeaders(reply.headers)));
  });
  incoming.pipe(upstream.on("error", () => fail(outgoing)));
}

function forwardedHeaders(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.test(name)));
}

function fail(outgoing: ServerResponse): void {
  if (outgoing.headersSent) outgoing.destroy();
  else outgoing.writeHead(503).end("Splitkey is not running. See the terminal for the reason.");
}
