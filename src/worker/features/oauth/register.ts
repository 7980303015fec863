import { v7 as uuidv7 } from "uuid";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import { commit } from "../../base/store/database.ts";
import { parseJson, readText } from "../../http/input.ts";
import { DEVICE_GRANT, GRANT_TYPES, readClientMetadata } from "./clients/metadata.ts";
import { saveClient } from "./clients/store.ts";
import { limitRequests, oauthEndpoint, oauthError } from "./endpoint.ts";
import { limitNewClients } from "./limits.ts";

export const registerClient = oauthEndpoint({
  method: "POST",
  path: "/oauth/register",
  summary: "Register a client dynamically (RFC 7591).",
  enabled: (c) => c.settings.oauth.openClients,
  async handle(c) {
    await limitRequests(c);
    const json = await readText(c.request)
      .then((text) => parseJson(c.request, text))
      .catch((error: Error) => Promise.reject(oauthError("invalid_client_metadata", error.message)));
    // RFC 7591 §2 makes `client_secret_basic` the default.
    const { metadata, authMethod } = readClientMetadata(json, ["client_secret_basic", "client_secret_post", "none"]);
    await limitNewClients(c);
    const id = uuidv7();
    const secret = authMethod === "none" ? undefined : randomKey();
    await commit(c.env.DB, [saveClient(id, "registration", metadata, secret ? await sha256(secret) : null)]);
    // RFC 7591 §3.2.1: the response lists what was registered, which may be less than the client requested.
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
