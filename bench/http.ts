/** Sends requests with `node:http`, which needs much less CPU in the load generator than `fetch` does. */
import { Agent, type IncomingHttpHeaders, request } from "node:http";

/** This URL appears only in settings and headers. Every request goes to loopback. */
export const PUBLIC_URL = "https://example.com";

export interface RequestOptions {
  method?: string;
  path: string;
  headers?: Record<string, string>;
  body?: object;
}

export interface Reply<Json> {
  status: number;
  headers: IncomingHttpHeaders;
  json: Json;
  /** The cookies that the response sets, formatted as a `Cookie` header. */
  cookie: string;
}

const agent = new Agent({ keepAlive: true, timeout: 4000 });

export function send<Json>(port: number, { path, headers, body, ...rest }: RequestOptions): Promise<Reply<Json>> {
  const method = rest.method ?? (body ? "POST" : "GET");
  const contentType = body instanceof URLSearchParams ? "application/x-www-form-urlencoded" : "application/json";
  const writeHeaders = method === "GET" ? {} : { Origin: PUBLIC_URL, "Content-Type": contentType };
  return new Promise((resolve, reject) => {
    const options = { agent, host: "127.0.0.1", port, method, path, headers: { ...writeHeaders, ...headers } };
    request(options, (response) => {
      const chunks: Buffer[] = [];
      response.on("data", (chunk: Buffer) => chunks.push(chunk)).on("error", reject);
      response.on("end", () => {
        const { statusCode: status = 0, headers } = response;
        const text = Buffer.concat(chunks).toString();
        const cookie = headers["set-cookie"]?.map((line) => line.split(";")[0]).join("; ") ?? "";
        resolve({ status, headers, cookie, json: headers["content-type"]?.includes("json") ? JSON.parse(text) : text });
      });
    })
      .on("error", reject)
      .end(body instanceof URLSearchParams ? `${body}` : JSON.stringify(body));
  });
}

/** Throws on any unexpected response, which ends the run. Errors are fast, so counting them would inflate the rates. */
export async function sendOrThrow<Json>(
  port: number,
  requestOptions: RequestOptions,
  isExpected: (json: Json) => unknown = () => true,
): Promise<Reply<Json>> {
  const reply = await send<Json>(port, requestOptions);
  if (reply.status < 400 && isExpected(reply.json)) return reply;
  throw new Error(`${requestOptions.path} responded with ${reply.status} ${JSON.stringify(reply.json)}`);
}
