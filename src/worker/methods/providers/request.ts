import { readBounded } from "../../base/read-bounded.ts";
import { providerRefused, providerUnavailable } from "./errors.ts";
import { asObject, asText, parseJson } from "./json.ts";
import type { Provider, ProviderContext } from "./provider.ts";

/** If a provider hangs, the user is back on the sign-in page within ten seconds. */
const DEADLINE_MS = 8000;
const MAX_RESPONSE_BYTES = 256 * 1024;

interface RequestOptions {
  headers?: Record<string, string>;
  /** If set, the request is a POST with this body. */
  form?: URLSearchParams;
  /** Values that must not reach the log, even if the provider repeats them in an error. */
  secrets?: (string | undefined)[];
}

/** Starts the deadline that all requests made with the returned context share. */
export function createProviderContext(provider: Provider): ProviderContext {
  return { provider, deadline: AbortSignal.timeout(DEADLINE_MS) };
}

/**
 * Every request to a provider goes through this function. It enforces the deadline, limits the size of the
 * response, and never follows a redirect.
 */
export async function fetchJson(
  { provider, deadline }: ProviderContext,
  url: string,
  { headers, form, secrets = [] }: RequestOptions = {},
): Promise<unknown> {
  const endpoint = url.replace(/\?.*/s, "");
  let status: number;
  let text: string | undefined;
  try {
    const response = await fetch(url, {
      method: form ? "POST" : "GET",
      // GitHub rejects a request without a User-Agent, and only responds with JSON when asked to.
      headers: { Accept: "application/json", "User-Agent": provider.userAgent ?? "Splitkey", ...headers },
      body: form,
      // Following a redirect would send the authorization code and the client secret to an unchecked URL.
      redirect: "manual",
      signal: deadline,
    });
    status = response.status;
    text = await readBounded(response, MAX_RESPONSE_BYTES);
  } catch (error) {
    if (deadline.aborted) throw providerUnavailable(provider, `${endpoint} did not answer in time`);
    throw providerUnavailable(provider, `${endpoint} could not be reached: ${redact(String(error), secrets)}`);
  }

  if (status >= 500 || status === 429 || status === 408) {
    throw providerUnavailable(provider, `${endpoint} answered ${status}`);
  }
  if (text === undefined) {
    throw providerRefused(provider, `${endpoint} sent more than ${MAX_RESPONSE_BYTES / 1024} KiB`);
  }
  const body = parseJson(text);
  // GitHub reports a bad authorization code with status 200.
  if (status !== 200 || asObject(body).error) {
    throw providerRefused(provider, `${endpoint} answered ${status} ${redact(describeError(body), secrets)}`.trim());
  }
  if (body === undefined) throw providerRefused(provider, `${endpoint} did not answer in JSON`);
  return body;
}

/** Calls a provider's API on behalf of the user who just signed in. */
export function fetchWithToken(context: ProviderContext, url: string, accessToken: string): Promise<unknown> {
  return fetchJson(context, url, { headers: { Authorization: `Bearer ${accessToken}` }, secrets: [accessToken] });
}

/** Removes secrets from a text. A provider may quote a secret either decoded or as it was encoded in the request. */
function redact(text: string, secrets: (string | undefined)[]): string {
  const formEncode = (secret: string) => `${new URLSearchParams({ "": secret })}`.slice(1);
  const variants = secrets.flatMap((secret) =>
    secret ? [secret, formEncode(secret), encodeURIComponent(secret)] : [],
  );
  return variants.reduce((redacted, variant) => redacted.replaceAll(variant, "…"), text);
}

/** Reads the error fields of RFC 6749 §5.2, and the `message` field of GitHub's, Discord's and Facebook's APIs. */
function describeError(body: unknown): string {
  const { error, error_description, message } = asObject(body);
  return [error, error_description, message, asObject(error).message].filter(asText).join(": ");
}
