import { isoCBOR } from "@simplewebauthn/server/helpers";
import { base64url } from "jose";

export const FLAGS = { present: 0x01, verified: 0x04, canBackUp: 0x08, backedUp: 0x10 };
const HAS_CREDENTIAL = 0x40;
const USUAL = FLAGS.present | FLAGS.verified;

export interface Options {
  challenge: string;
  user?: { id: string };
}

/** Overrides with which a test makes the passkey send invalid data. */
type Changes = Partial<
  Record<"origin" | "rpId" | "challenge" | "format" | "signature" | "userHandle", string> &
    Record<"flags" | "counter", number>
>;

const bytes = (text: string) => new TextEncoder().encode(text);
const join = (...parts: Iterable<number>[]) => Uint8Array.from(parts.flatMap((part) => [...part]));
const digest = async (data: Uint8Array<ArrayBuffer>) => new Uint8Array(await crypto.subtle.digest("SHA-256", data));

/** One Ed25519 passkey in software, for workerd and for Node. Each method takes the Worker's options. */
export async function newPasskey(siteUrl: string) {
  const pair = await crypto.subtle.generateKey("Ed25519", true, ["sign", "verify"]);
  if (!("privateKey" in pair)) throw new Error("Ed25519 gave no pair of keys.");
  const rawId = crypto.getRandomValues(new Uint8Array(16));
  const id = base64url.encode(rawId);
  let owner: string | undefined;

  async function parts(type: string, options: Options, changes: Changes) {
    const { origin = siteUrl, rpId = new URL(siteUrl).hostname, flags = USUAL, counter = 0 } = changes;
    const flagByte = type === "webauthn.create" ? flags | HAS_CREDENTIAL : flags;
    return {
      client: bytes(JSON.stringify({ type, origin, challenge: changes.challenge ?? options.challenge })),
      data: join(await digest(bytes(rpId)), [flagByte, 0, 0, 0, counter]),
    };
  }
  const credential = (response: object) => ({ id, rawId: id, type: "public-key", response });

  return {
    id,
    async create(options: Options, changes: Changes = {}) {
      owner = options.user?.id;
      const { client, data } = await parts("webauthn.create", options, changes);
      const x = new Uint8Array(await crypto.subtle.exportKey("raw", pair.publicKey));
      const cose = isoCBOR.encode(new Map().set(1, 1).set(3, -8).set(-1, 6).set(-2, x));
      const authData = join(data, new Uint8Array(16), [0, rawId.length], rawId, cose);
      const attestation = new Map(Object.entries({ fmt: changes.format ?? "none", attStmt: new Map(), authData }));
      return credential({
        clientDataJSON: base64url.encode(client),
        attestationObject: base64url.encode(isoCBOR.encode(attestation)),
      });
    },
    async get(options: Options, changes: Changes = {}) {
      const { client, data } = await parts("webauthn.get", options, changes);
      const signature = await crypto.subtle.sign("Ed25519", pair.privateKey, join(data, await digest(client)));
      return credential({
        clientDataJSON: base64url.encode(client),
        authenticatorData: base64url.encode(data),
        signature: changes.signature ?? base64url.encode(new Uint8Array(signature)),
        userHandle: changes.userHandle ?? owner,
      });
    },
  };
}
