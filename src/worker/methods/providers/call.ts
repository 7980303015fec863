import { readBounded } from "../../base/read-bounded.ts";
import { membersOf, parseJson, textOf } from "./claims.ts";
import { refused, unavailable } from "./failure.ts";
import type { Errand, Provider } from "./provider.ts";

/** Someone whose provider hangs is back at the sign-in page within ten seconds. */
const DEADLINE_MS = 8000;
const MAX_REPLY_BYTES = 256 * 1024;

interface Call {
  headers?: Record<string, string>;
  /** Makes the call a POST. */
  form?: URLSearchParams;
  /** What the log must not show, even if the provider's error repeats it. */
  secrets?: (string | undefined)[];
}

export function startErrand(provider: Provider): Errand {
  return { provider, deadline: AbortSignal.timeout(DEADLINE_MS) };
}

/** The one way out to a provider: within the deadline, of bounded size, and never redirected. */
export async function fetchJson({ provider, deadline }: Errand, url: string, call: Call = {}): Promise<unknown> {
  const place = url.replace(/\?.*/s, "");
  let status: number;
  let text: string | undefined;
  try {
    const response = await fetch(url, {
      method: call.form ? "POST" : "GET",
      // GitHub refuses a call without a User-Agent, and answers in JSON only when asked to.
      headers: { Accept: "application/json", "User-Agent": provider.userAgent ?? "Splitkey", ...call.headers },
      body: call.form,
      // A redirect would carry the code and the client secret to a place that nobody has checked.
      redirect: "manual",
      signal: deadline,
    });
    status = response.status;
    text = await readBounded(response, MAX_REPLY_BYTES);
  } catch (error) {
    const cause = deadline.aborted ? "did not answer in time" : `could not be reached: ${conceal(String(error), call)}`;
    throw unavailable(provider, `${place} ${cause}`);
  }
  if (status >= 500 || status === 429 || status === 408) throw unavailable(provider, `${place} answered ${status}`);
  if (text === undefined) throw refused(provider, `${place} sent more than ${MAX_REPLY_BYTES / 1024} KiB`);
  const reply = parseJson(text);
  // GitHub reports a bad code with status 200.
  if (status !== 200 || membersOf(reply).error) {
    throw refused(provider, `${place} answered ${status} ${conceal(describeError(reply), call)}`.trim());
  }
  if (reply === undefined) throw refused(provider, `${place} did not answer in JSON`);
  return reply;
}

/** Calls a provider's API on behalf of the person who just signed in. */
export function fetchWithToken(errand: Errand, url: string, accessToken: string): Promise<unknown> {
  return fetchJson(errand, url, { headers: { Authorization: `Bearer ${accessToken}` }, secrets: [accessToken] });
}

/** A provider may quote a secret as it read it, or as the form spelled it. */
function conceal(text: string, { secrets = [] }: Call): string {
  const inForm = (secret: string) => `${new URLSearchParams({ "": secret })}`.slice(1);
  const spellings = secrets.flatMap((secret) => (secret ? [secret, inForm(secret), encodeURIComponent(secret)] : []));
  return spellings.reduce((rest, spelling) => rest.replaceAll(spelling, "…"), text);
}

/** RFC 6749 §5.2, and the `message` of GitHub's, Discord's and Facebook's APIs. */
function describeError(reply: unknown): string {
  const { error, error_description, message } = membersOf(reply);
  return [error, error_description, message, membersOf(error).message].filter(textOf).join(": ");
}
