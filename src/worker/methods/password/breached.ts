import * as z from "zod/mini";
import { BreachedRange } from "../../../protocol/shapes.ts";
import { logFailure } from "../../base/log.ts";
import { readBounded } from "../../base/read-bounded.ts";
import { route } from "../../http/route.ts";

const TIMEOUT_MS = 3000;
/** About 6,000 lines. */
const MAX_REPLY_BYTES = 256 * 1024;
const RANGE_LINE = /^([0-9A-F]{35}):(\d+)$/;

/** This is a POST so that the hash prefix does not appear in any log of URLs. */
export const breachedRange = route({
  method: "POST",
  path: "/password/range",
  level: "public",
  summary:
    "List the SHA-1 suffixes of breached passwords whose hash starts with these five hex digits. The client compares them.",
  enabled: (c) => Boolean(c.settings.password.breachedUrl),
  limited: "separately",
  body: z.object({ prefix: z.string().check(z.regex(/^[0-9A-Fa-f]{5}$/, "must be five hex digits")) }),
  reply: BreachedRange,
  async handle(c, { body }) {
    const prefix = body.prefix.toUpperCase();
    try {
      return { suffixes: await fetchBreachedSuffixes(`${c.settings.password.breachedUrl}${prefix}`), checked: true };
    } catch (error) {
      // An outage at a third party must not stop a user from resetting their password.
      const cause = `${error}`.replaceAll(prefix, "…");
      logFailure("The request to BREACHED_PASSWORDS_URL failed, so a password was not checked", cause);
      return { suffixes: [], checked: false };
    }
  },
});

async function fetchBreachedSuffixes(url: string): Promise<string[]> {
  // Padding stops the size of the response from revealing the prefix. The padding lines have a count of 0.
  const headers = { "Add-Padding": "true", "User-Agent": "Splitkey" };
  const response = await fetch(url, { headers, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
  const text = await readBounded(response, MAX_REPLY_BYTES);
  if (response.status !== 200) throw new Error(`The service responded with status ${response.status}.`);
  if (text === undefined) throw new Error(`The service sent more than ${MAX_REPLY_BYTES / 1024} KiB.`);
  return (text.toUpperCase().match(/\S+/g) ?? []).flatMap((line) => {
    const [, suffix, count] = RANGE_LINE.exec(line) ?? [];
    if (!suffix) throw new Error("The response has a line that is not in the form SUFFIX:COUNT.");
    return Number(count) > 0 ? suffix : [];
  });
}
