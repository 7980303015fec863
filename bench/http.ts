/** Requests by `node:http`, which costs the load's process a fraction of what `fetch` would. */
import { Agent, type IncomingHttpHeaders, request } from "node:http";

/** Only a name in settings and headers. Every request goes to loopback. */
export const PUBLIC_URL = "https://example.com";

export interface Ask {
  method?: string;
  path: string;
  headers?: Record<string, string>;
  body?: object;
}

export interface Answer<Json> {
  status: number;
  headers: IncomingHttpHeaders;
  json: Json;
  /** The cookies that it sets, as a `Cookie` header. */
  cookie: string;
}

const agent = new Agent({ keepAlive: true, timeout: 4000 });

export function send<Json>(port: number, { path, headers, body, ...ask }: Ask): Promise<Answer<Json>> {
  const method = ask.method ?? (body ? "POST" : "GET");
  const type = body instanceof URLSearchParams ? "application/x-www-form-urlencoded" : "application/json";
  const write = method === "GET" ? {} : { Origin: PUBLIC_URL, "Content-Type": type };
  return new Promise((resolve, reject) => {
    const options = { agent, host: "127.0.0.1", port, method, path, headers: { ...write, ...headers } };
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

/** Errors are fast, so one reply that is not as it should be ends the run. */
export async function demand<Json>(
  port: number,
  ask: Ask,
  isRight: (json: Json) => unknown = () => true,
): Promise<Answer<Json>> {
  const answer = await send<Json>(port, ask);
  if (answer.status < 400 && isRight(answer.json)) return answer;
  throw new Error(`${ask.path} answered ${answer.status} ${JSON.stringify(answer.json)}`);
}
