import { v7 as uuidv7 } from "uuid";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import { commit } from "../../base/store/database.ts";
import { parseJson, readText } from "../../http/input.ts";
import { DEVICE_GRANT, GRANT_TYPES, readDescription } from "./clients/describe.ts";
import { saveClient } from "./clients/store.ts";
import { limitNewClients } from "./limits.ts";
import { limitCalls, oauthError, rfcRoute } from "./rfc.ts";

export const registerClient = rfcRoute({
  method: "POST",
  path: "/oauth/register",
  summary: "Let a client register itself (RFC 7591).",
  enabled: (c) => c.settings.oauth.openClients,
  async handle(c) {
    await limitCalls(c);
    const json = await readText(c.request)
      .then((text) => parseJson(c.request, text))
      .catch((error: Error) => Promise.reject(oauthError("invalid_client_metadata", error.message)));
    // RFC 7591 §2 makes the first the default.
    const { metadata, authMethod } = readDescription(json, ["client_secret_basic", "client_secret_post", "none"]);
    await limitNewClients(c);
    const [id, secret] = [uuidv7(), authMethod === "none" ? undefined : randomKey()];
    await commit(c.env.DB, [saveClient(id, "registration", metadata, secret ? await sha256(secret) : null)]);
    // RFC 7591 §3.2.1: the reply has what was registered, which may be less than was asked for.
    const registered = {
      client_id: id,
      client_id_issued_at: Math.floor(Date.now() / 1000),
      ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
      client_name: metadata.name,
      redirect_uris: metadata.redirectUris,
      token_endpoint_auth_method: authMethod,
      grant_types: GRANT_TYPES.filter((type) => type !== DEVICE_GRANT || metadata.mayUseDevices),
      response_types: ["code"],
    };
    return { status: 201, json: registered };
  },
});
