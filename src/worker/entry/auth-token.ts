import type { Env } from "../base/env.ts";
import { AuthToken as CoreAuthToken } from "../core/tokens/auth-token.ts";
import { newRsaKey } from "../features/compute/object.ts";
import { features } from "./features.ts";

const cachedUserParts = features.flatMap((feature) => feature.cachedUser ?? []);

/** The token class that the Worker exports: the core's, set up to cache what the features ask for. */
export class AuthToken extends CoreAuthToken {
  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env, cachedUserParts);
  }

  /**
   * This is the job of features/compute/object.ts. It stays here only for compatibility: a Worker of format 2 calls it
   * during a deploy, and a wrangler.toml of format 1 has no binding for that object.
   */
  newRsaKey(): Promise<string> {
    return newRsaKey();
  }
}
