/**
 * An email with a link can also have an eight-digit code, which works only in the browser that requested the email.
 * That browser sends a random value, the `attempt`, with both requests. Two tokens are named after the attempt's digest:
 * one holds the email address, and the other holds the link and has the code as its key.
 */

import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import type { LinkKind } from "../../../protocol/names.ts";
import { hmac, sha256 } from "../../base/crypto/primitives.ts";
import { seal, unseal } from "../../base/crypto/seal.ts";
import type { Service } from "../../base/service.ts";
import type { LinkJob } from "../jobs/job.ts";
import { requestLink } from "../jobs/queue.ts";
import { codeExpiredError, limitMailedCodes } from "../limits/mails.ts";
import type { CodeRequestData, TokenRef } from "./kinds.ts";
import { consumeToken, createToken, peekToken } from "./stubs.ts";

export const CODE_SECONDS = 900;

/** With an `attempt`, the email also has a code. Both emails that a registration can cause have the purpose `verify`. */
export async function requestLinkAndCode(
  service: Service,
  what: LinkKind | "exists",
  address: string,
  { attempt, next }: { attempt?: string; next?: string | null },
  more: Pick<LinkJob, "hadPassword" | "countedAs"> = {},
): Promise<void> {
  const digest = attempt && (await saveCodeRequest(service, attempt, address, what === "exists" ? "verify" : what));
  await requestLink(service, what, address, { next, attempt: digest, ...more });
}

/** Returns the attempt's digest, or `undefined` if it is in use for another address or purpose. The email then has no code. */
async function saveCodeRequest(
  service: Service,
  attempt: string,
  address: string,
  purpose: LinkKind,
): Promise<string | undefined> {
  const digest = await sha256(attempt);
  const earlier = await findCodeRequest(service, digest);
  if (earlier && (earlier.address !== address || earlier.purpose !== purpose)) return undefined;
  const data: CodeRequestData = { kind: "attempt", address, purpose };
  const named = { name: `attempt ${digest}`, key: digest };
  await createToken(service.env.AUTH_TOKENS, data, Date.now() + CODE_SECONDS * 1000, named);
  return digest;
}

/** Creates the code for an attempt. It replaces any earlier code of that attempt. */
export async function issueCode(service: Service, digest: string, address: string, link: TokenRef): Promise<string> {
  const code = randomCode();
  const sealedLink = await seal(service.keyring, digest, JSON.stringify(link));
  const named = { name: `code ${digest}`, key: await codeKey(service, digest, address, code) };
  await createToken(service.env.AUTH_TOKENS, { kind: "code", sealedLink }, Date.now() + CODE_SECONDS * 1000, named);
  return code;
}

/** Exchanges a code for its link, once. An address with no account gets the same work, limits and errors as a wrong code. */
export async function consumeMailedCode(service: Service, attempt: string, code: string): Promise<TokenRef> {
  const { AUTH_TOKENS } = service.env;
  const digest = await sha256(attempt);
  const request = await findCodeRequest(service, digest);
  if (!request) throw codeExpiredError();
  const ref = {
    id: `${AUTH_TOKENS.idFromName(`code ${digest}`)}`,
    key: await codeKey(service, digest, request.address, code),
  };
  const found = await peekToken(AUTH_TOKENS, ref, ["code"]).catch(ignoreInvalidLink);
  await limitMailedCodes(service, request.address, digest, !found);
  if (!found) throw new ApiError("invalid_credentials", { reason: "wrongMailedCode", field: "code" });
  if (!(await consumeToken(AUTH_TOKENS, ref, "code").catch(ignoreInvalidLink))) throw codeExpiredError();
  return JSON.parse((await unseal(service.keyring, digest, found.sealedLink)).text) as TokenRef;
}

function findCodeRequest({ env }: Service, digest: string): Promise<CodeRequestData | undefined> {
  const ref = { id: `${env.AUTH_TOKENS.idFromName(`attempt ${digest}`)}`, key: digest };
  return peekToken(env.AUTH_TOKENS, ref, ["attempt"]).catch(ignoreInvalidLink);
}

/** The key includes the email address, so a guess can only open a link for the address whose limit it counts against. */
function codeKey({ keyring }: Service, digest: string, address: string, code: string): Promise<string> {
  return hmac(keyring[0].address, `code ${digest} ${address} ${code}`);
}

function randomCode(): string {
  const [number = 0] = crypto.getRandomValues(new Uint32Array(1));
  // Rejection sampling: below this multiple of 10^8, every code is equally likely.
  return number < 4_200_000_000 ? `${number % 100_000_000}`.padStart(8, "0") : randomCode();
}

function ignoreInvalidLink(error: unknown): undefined {
  if (isApiError(error, "invalid_link")) return undefined;
  throw error;
}
