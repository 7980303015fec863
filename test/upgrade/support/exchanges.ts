/**
 * Records and replays exchanges. An exchange is an HTTP request with its reply, or a mail that the user reads.
 * A random value in a reply, such as a new key, is recorded as the placeholder `{{n}}`. The replay captures its own
 * value for each placeholder, and uses that value in later requests.
 */
import { compactVerify, createLocalJWKSet, decodeJwt } from "jose";

/** An id, a key or a token; or an emailed code of eight digits. */
const RANDOM_VALUE = /[\w-]{29,}|(?<="code":")\d{8}(?=")/g;
const CAPTURE = "([\\w-]{29,}|\\d{8})";
const PLACEHOLDER = /\{\{\d+\}\}/g;

/** These texts are for people and may be reworded, so they are not compared. */
const PROSE_FIELDS = ["message", "error_description"];
const JWT_FIELDS = ["id_token", "jwt"];

/** Returns the parts of a response that a program may rely on. */
export async function readReply(response, deployment) {
  const text = await response.text();
  const json = text ? JSON.parse(text, (name, value) => (PROSE_FIELDS.includes(name) ? undefined : value)) : undefined;
  for (const field of JWT_FIELDS) {
    if (json?.[field]) json[field] = await verifyJwt(json[field], deployment);
  }
  return {
    status: response.status,
    cookies: response.headers.getSetCookie(),
    location: response.headers.get("Location") ?? undefined,
    json,
  };
}

/** Checks the signature against the published keys. The header is compared later, so `kid` must be the stored key. */
async function verifyJwt(jwt, deployment) {
  const keys = createLocalJWKSet(await (await deployment.fetch("/auth/api/oauth/jwks")).json());
  const { protectedHeader } = await compactVerify(jwt, keys);
  // `at_hash` is derived from a random access token.
  const { at_hash: _, ...claims } = decodeJwt(jwt);
  return { header: protectedHeader, claims };
}

/** Replaces the random values that first appear in a reply. Values that occur in `knownText` are kept as they are. */
export function insertPlaceholders(steps, knownText) {
  const placeholders = new Map();
  let seen = knownText;
  const replace = (value) =>
    JSON.parse(JSON.stringify(value).replace(RANDOM_VALUE, (each) => placeholders.get(each) ?? each));
  return steps.map(({ exchanges, ...step }) => ({
    ...step,
    exchanges: exchanges.map(({ request, reply }) => {
      seen += JSON.stringify(request);
      for (const value of JSON.stringify(reply).match(RANDOM_VALUE) ?? []) {
        if (!seen.includes(value) && !placeholders.has(value)) placeholders.set(value, `{{${placeholders.size + 1}}}`);
      }
      return replace({ request, reply });
    }),
  }));
}

/** Returns a function that repeats a recorded exchange, and returns the actual and the expected reply. */
export function createReplayer(deployment, services) {
  const values = new Map();
  const fill = (value) => JSON.parse(JSON.stringify(value).replace(PLACEHOLDER, (name) => values.get(name) ?? name));

  function captureValues(recorded, actual) {
    if (typeof recorded === "object") {
      for (const [name, value] of Object.entries(recorded ?? {})) captureValues(value, actual?.[name]);
    } else if (typeof recorded === "string" && typeof actual === "string") {
      const pattern = recorded.split(PLACEHOLDER).map(RegExp.escape).join(CAPTURE);
      const found = new RegExp(`^${pattern}$`).exec(actual);
      for (const [index, name] of (recorded.match(PLACEHOLDER) ?? []).entries()) {
        if (found && !values.has(name)) values.set(name, found[index + 1]);
      }
    }
  }

  async function send({ mail, path, body, form, ...init }) {
    if (mail) return services.readMail(mail);
    const text = form ? `${new URLSearchParams(form)}` : body && JSON.stringify(body);
    return readReply(await deployment.fetch(path, { ...init, body: text }), deployment);
  }

  return async ({ request, reply: recorded }) => {
    const reply = await send(fill(request));
    captureValues(recorded, reply);
    return { reply, expected: fill(recorded) };
  };
}
