import { decodeBase64 } from "hono/utils/encode";
import { sameDigest, sha256 } from "../../../base/crypto/primitives.ts";
import type { RequestContext } from "../../../base/service.ts";
import { type Form, oauthError } from "../endpoint.ts";
import { type Client, findClient } from "./store.ts";

/**
 * Client authentication (RFC 6749 §2.3.1). A secret has 256 random bits, so it needs neither a slow hash nor a limit on
 * guesses.
 */
export async function authenticateClient(
  c: RequestContext,
  form: Form,
  find = findClient as FindClient,
): Promise<Client> {
  const inHeader = readBasicCredentials(c.request.headers.get("Authorization"));
  const inForm = { id: form.get("client_id"), secret: form.get("client_secret") };
  if (inHeader && (inForm.secret || (inForm.id && inForm.id !== inHeader.id))) {
    throw oauthError(
      "invalid_request",
      "Send the client's credentials in the Authorization header or in the body, not both.",
    );
  }
  const { id, secret } = inHeader ?? inForm;
  const client = id ? await find(c, id) : undefined;
  if (client && (await isCorrectSecret(client, secret))) return client;
  throw oauthError("invalid_client", "The client is unknown, or its secret is wrong.");
}

/** A public client must not send a secret. */
async function isCorrectSecret({ secretDigest }: Client, secret: string | undefined): Promise<boolean> {
  if (!secretDigest) return !secret;
  return !!secret && sameDigest(secretDigest, await sha256(secret));
}

type FindClient = (c: RequestContext, id: string) => Promise<Client | undefined>;

function readBasicCredentials(header: string | null): { id?: string; secret?: string } | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(header ?? "")?.[1];
  if (!encoded) return undefined;
  try {
    const [id, secret] = new TextDecoder().decode(decodeBase64(encoded)).split(":").map(decodeURIComponent);
    return { id, secret };
  } catch {
    throw oauthError("invalid_client", "The Authorization header is malformed.");
  }
}
