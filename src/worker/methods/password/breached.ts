import * as z from "zod/mini";
import { BreachedRange } from "../../../protocol/shapes.ts";
import { logFailure } from "../../base/log.ts";
import { readBounded } from "../../base/read-bounded.ts";
import { route } from "../../http/route.ts";

const DEADLINE_MS = 3000;
/** About 6,000 lines. */
const MAX_REPLY_BYTES = 256 * 1024;
const LINE = /^([0-9A-F]{35}):(\d+)$/;

/** A POST, so that no log of URLs keeps the prefix. */
export const breachedRange = route({
  method: "POST",
  path: "/password/range",
  level: "public",
  summary: "List the breached passwords whose SHA-1 starts with these five hex digits. The client compares the rest.",
  enabled: (c) => Boolean(c.settings.password.breachedUrl),
  limited: "apart",
  body: z.object({ prefix: z.string().check(z.regex(/^[0-9A-Fa-f]{5}$/, "must be five hex digits")) }),
  reply: BreachedRange,
  async handle(c, { body }) {
    const prefix = body.prefix.toUpperCase();
    try {
      return { suffixes: await fetchRange(`${c.settings.password.breachedUrl}${prefix}`), checked: true };
    } catch (error) {
      // Nobody should be kept from a reset because a third party is down.
      logFailure("BREACHED_PASSWORDS_URL failed, and a password went unchecked", `${error}`.replaceAll(prefix, "…"));
      return { suffixes: [], checked: false };
    }
  },
});

async function fetchRange(url: string): Promise<string[]> {
  // Padding keeps the reply's size from showing the prefix. Its lines have a count of 0.
  const headers = { "Add-Padding": "true", "User-Agent": "Splitkey" };
  const response = await fetch(url, { headers, redirect: "manual", signal: AbortSignal.timeout(DEADLINE_MS) });
  const text = await readBounded(response, MAX_REPLY_BYTES);
  if (response.status !== 200) throw new Error(`It answered ${response.status}.`);
  if (text === undefined) throw new Error(`It sent more than ${MAX_REPLY_BYTES / 1024} KiB.`);
  return (text.toUpperCase().match(/\S+/g) ?? []).flatMap((line) => {
    const [, suffix, count] = LINE.exec(line) ?? [];
    if (!suffix) throw new Error("Its reply is not lines of SUFFIX:COUNT.");
    return Number(count) > 0 ? suffix : [];
  });
}
