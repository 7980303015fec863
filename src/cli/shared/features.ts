/** Which optional features a Splitkey has enabled, and what they need. */

import * as z from "zod/mini";
import { API_PATH, PAGES_PATH } from "../../protocol/names.ts";
import { METADATA_PATHS } from "../../protocol/oauth.ts";
import type { Config } from "../../protocol/shapes.ts";
import { createSettingsReader } from "../../worker/base/config/reader.ts";
import { send } from "./http.ts";

const TIMEOUT_MS = 15_000;
const Features = z.object({ features: z.record(z.string(), z.unknown()) });

/**
 * Asks a running Splitkey. An older version does not list newer features, which then count as off. Returns `undefined`
 * if the response is not from Splitkey.
 */
export async function hasFeature(origin: URL, feature: keyof Config["features"]): Promise<boolean | undefined> {
  const { body } = await send(new URL(`${API_PATH}/config`, origin), { signal: AbortSignal.timeout(TIMEOUT_MS) });
  const features = Features.safeParse(body).data?.features;
  return features && features[feature] === true;
}

/** The OAuth metadata paths outside /auth/*. They too must reach Splitkey if it acts as an OAuth provider. */
export const ROOT_METADATA_PATHS: string[] = METADATA_PATHS.filter((path) => !path.startsWith(`${PAGES_PATH}/`));

export function enablesOAuth(vars: Record<string, unknown>): boolean {
  return createSettingsReader(vars).flag("OAUTH_ENABLED", false);
}
