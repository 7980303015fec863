import { base64url } from "jose";
import { newPasskey } from "../../support/passkey.ts";

/**
 * Adds a browser's WebAuthn API to this process, with one passkey. A sign-in waits for the promise `touched`, as it
 * would wait for the user. The returned promise `prompted` resolves when a sign-in starts waiting.
 */
export async function installAuthenticator(siteUrl, touched) {
  const passkey = await newPasskey(siteUrl);
  const text = (buffer) => base64url.encode(new Uint8Array(buffer));
  const buffer = (value) => new Uint8Array(base64url.decode(value)).buffer;
  const toCredential = ({ id, type, response }) => ({
    id,
    type,
    rawId: buffer(id),
    response: Object.fromEntries(Object.entries(response).map(([name, value]) => [name, buffer(value)])),
    getClientExtensionResults: () => ({}),
  });
  const prompted = Promise.withResolvers();

  globalThis.PublicKeyCredential = class {};
  navigator.credentials = {
    async create({ publicKey: { challenge, user } }) {
      return toCredential(await passkey.create({ challenge: text(challenge), user: { id: text(user.id) } }));
    },
    async get({ publicKey: { challenge } }) {
      prompted.resolve();
      await touched;
      return toCredential(await passkey.get({ challenge: text(challenge) }));
    },
  };
  return { prompted: prompted.promise };
}
