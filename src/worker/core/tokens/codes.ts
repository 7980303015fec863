/**
 * A code is a second way to open a link, for the browser that asked for the mail. That browser makes up an attempt,
 * known here by its digest. One token named after it holds its address, and a second the link, under the code.
 */

import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import type { LinkKind } from "../../../protocol/names.ts";
import { hmac, sha256 } from "../../base/crypto/primitives.ts";
import { seal, unseal } from "../../base/crypto/seal.ts";
import type { Service } from "../../base/service.ts";
import type { LinkJob } from "../jobs/job.ts";
import { requestLink } from "../jobs/queue.ts";
import { codeExpiredError, limitMailedCodes } from "../limits/guesses.ts";
import type { CodeRequestData, TokenRef } from "./kinds.ts";
import { createToken, peekToken, spendToken } from "./stubs.ts";

export const CODE_SECONDS = 900;

/** With an `attempt`, the mail has a code too. Both mails that registering can cause serve one purpose. */
export async function requestLinkAndCode(
  service: Service,
  what: LinkKind | "exists",
  address: string,
  { attempt, next }: { attempt?: string; next?: string | null },
  more: Pick<LinkJob, "hadPassword" | "countedAs"> = {},
): Promise<void> {
  const bound = attempt && (await bindAttempt(service, attempt, address, what === "exists" ? "verify" : what));
  await requestLink(service, what, address, { next, attempt: bound, ...more });
}

/** Gives the attempt's digest, unless it is already another address's or purpose's: the mail then has no code. */
async function bindAttempt(
  service: Service,
  attempt: string,
  address: string,
  purpose: LinkKind,
): Promise<string | undefined> {
  const digest = await sha256(attempt);
  const bound = await findAttempt(service, digest);
  if (bound && (bound.address !== address || bound.purpose !== purpose)) return undefined;
  const named = { name: `attempt ${digest}`, key: digest };
  await createToken(
    service.env.AUTH_TOKENS,
    { kind: "attempt", address, purpose },
    Date.now() + CODE_SECONDS * 1000,
    named,
  );
  return digest;
}

/** Makes the attempt's one code. */
export async function issueCode(service: Service, digest: string, address: string, link: TokenRef): Promise<string> {
  const code = randomCode();
  const sealedLink = await seal(service.keyring, digest, JSON.stringify(link));
  const named = { name: `code ${digest}`, key: await keyOf(service, digest, address, code) };
  await createToken(service.env.AUTH_TOKENS, { kind: "code", sealedLink }, Date.now() + CODE_SECONDS * 1000, named);
  return code;
}

/** Gives the link, once. An address with no account gets the same work, limits and answers as one with a wrong code. */
export async function spendMailedCode(service: Service, attempt: string, code: string): Promise<TokenRef> {
  const { AUTH_TOKENS } = service.env;
  const digest = await sha256(attempt);
  const bound = await findAttempt(service, digest);
  if (!bound) throw codeExpiredError();
  const ref = {
    id: `${AUTH_TOKENS.idFromName(`code ${digest}`)}`,
    key: await keyOf(service, digest, bound.address, code),
  };
  const found = await peekToken(AUTH_TOKENS, ref, ["code"]).catch(ifDead);
  await limitMailedCodes(service, bound.address, digest, !found);
  if (!found) throw new ApiError("invalid_credentials", { reason: "wrongMailedCode", field: "code" });
  if (!(await spendToken(AUTH_TOKENS, ref, "code").catch(ifDead))) throw codeExpiredError();
  return JSON.parse((await unseal(service.keyring, digest, found.sealedLink)).text) as TokenRef;
}

function findAttempt({ env }: Service, digest: string): Promise<CodeRequestData | undefined> {
  const ref = { id: `${env.AUTH_TOKENS.idFromName(`attempt ${digest}`)}`, key: digest };
  return peekToken(env.AUTH_TOKENS, ref, ["attempt"]).catch(ifDead);
}

/** With the address in it, a guess can only open a link of the address whose budget it spends. */
function keyOf({ keyring }: Service, digest: string, address: string, code: string): Promise<string> {
  return hmac(keyring[0].address, `code ${digest} ${address} ${code}`);
}

function randomCode(): string {
  const [number = 0] = crypto.getRandomValues(new Uint32Array(1));
  // Up to here, every code is as likely.
  return number < 4_200_000_000 ? `${number % 100_000_000}`.padStart(8, "0") : randomCode();
}

function ifDead(error: unknown): undefined {
  if (isApiError(error, "invalid_link")) return undefined;
  throw error;
}
