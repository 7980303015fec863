/** Whether Splitkey is a provider, and the paths that it then needs beside /auth/*. */
import * as z from "zod/mini";
import { API_PATH, PAGES_PATH } from "../../protocol/names.ts";
import { METADATA_PATHS } from "../../protocol/oauth.ts";
import { createReader } from "../../worker/base/config/reader.ts";
import { send } from "./http.ts";

export const OUTER_PATHS: string[] = METADATA_PATHS.filter((path) => !path.startsWith(`${PAGES_PATH}/`));

const TIMEOUT_MS = 15_000;
/** A Splitkey from before OAuth names no such feature. */
const Config = z.object({ features: z.object({ oauth: z._default(z.boolean(), false) }) });

export function enablesOAuth(vars: Record<string, unknown>): boolean {
  return createReader(vars).flag("OAUTH_ENABLED", false);
}

/** Asks a running Splitkey. `undefined` if the answer is not Splitkey's. */
export async function servesOAuth(origin: URL): Promise<boolean | undefined> {
  const { body } = await send(new URL(`${API_PATH}/config`, origin), { signal: AbortSignal.timeout(TIMEOUT_MS) });
  return Config.safeParse(body).data?.features.oauth;
}
