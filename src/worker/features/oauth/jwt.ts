import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { canonicalResource } from "../../../protocol/oauth.ts";
import { Success } from "../../../protocol/shapes.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { userClaims } from "./id-token.ts";
import { signJwt } from "./signing-keys.ts";

const JWT_SECONDS = 60;

export const jwt = route({
  method: "POST",
  path: "/jwt",
  level: "full",
  summary: "Return a JWT for a service that cannot call Splitkey. It lasts 60 seconds and cannot be revoked.",
  body: z.object({ audience: z.string().check(z.trim()) }),
  reply: z.extend(Success, { jwt: z.string() }),
  async handle(c, { user, body: { audience } }) {
    const resource = canonicalResource(audience) ?? "";
    if (!c.settings.oauth.resources.includes(resource)) {
      throw new ApiError("invalid_request", { field: "audience", message: "The audience must be in OAUTH_RESOURCES." });
    }
    // Verifiers compare `aud` as a string, so keep a trailing slash if the caller sent one.
    const aud = audience === `${resource}/` ? audience : resource;
    return { ...SUCCESS, jwt: await signJwt(c, { ...userClaims(user, ["email", "profile"]), aud }, JWT_SECONDS) };
  },
});
