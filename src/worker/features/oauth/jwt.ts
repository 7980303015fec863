import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { canonicalResource } from "../../../protocol/oauth.ts";
import { Success } from "../../../protocol/shapes.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { claimsOf } from "./id-token.ts";
import { sign } from "./signing-keys.ts";

const JWT_SECONDS = 60;

export const jwt = route({
  method: "POST",
  path: "/jwt",
  level: "full",
  summary: "Give a signed token for a service that cannot ask. It lasts 60 seconds, and no revocation ends it sooner.",
  body: z.object({ audience: z.string().check(z.trim()) }),
  reply: z.extend(Success, { jwt: z.string() }),
  async handle(c, { user, body: { audience } }) {
    const resource = canonicalResource(audience) ?? "";
    if (!c.settings.oauth.resources.includes(resource)) {
      throw new ApiError("invalid_request", { field: "audience", message: "The audience must be in OAUTH_RESOURCES." });
    }
    // Verifiers compare the text, so a final slash stays as the caller has it.
    const aud = audience === `${resource}/` ? audience : resource;
    return { ...SUCCESS, jwt: await sign(c, { ...claimsOf(user, ["email", "profile"]), aud }, JWT_SECONDS) };
  },
});
