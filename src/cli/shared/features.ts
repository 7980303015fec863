import * as z from "zod/mini";
import { API_PATH } from "../../protocol/names.ts";
import type { Config } from "../../protocol/shapes.ts";
import { send } from "./http.ts";

const TIMEOUT_MS = 15_000;
const Features = z.object({ features: z.record(z.string(), z.unknown()) });

/** Asks a running Splitkey, which names no feature that is newer than it. `undefined` if the answer is not Splitkey's. */
export async function hasFeature(origin: URL, feature: keyof Config["features"]): Promise<boolean | undefined> {
  const { body } = await send(new URL(`${API_PATH}/config`, origin), { signal: AbortSignal.timeout(TIMEOUT_MS) });
  const features = Features.safeParse(body).data?.features;
  return features && features[feature] === true;
}
