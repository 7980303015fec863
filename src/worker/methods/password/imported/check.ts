/** A try with the password as typed. It takes one turn of a fixed length, so that time does not tell who was imported. */

import { ApiError, orUnavailable } from "../../../../protocol/api-error.ts";
import type { ImportedHash } from "../../../../protocol/imported-hash.ts";
import { isImportedHash } from "../../../base/crypto/verifier.ts";
import { logFailure } from "../../../base/log.ts";
import type { Actor, Service } from "../../../base/service.ts";
import type { FullUser } from "../../../base/store/users.ts";
import { limitPlaintextPasswords } from "../limits.ts";
import { highestCost, openOldHash, sealOldHash } from "./stored.ts";

/** Objects in different isolates work side by side. */
const OBJECTS = 8;
const MIN_TURN_MS = 250;
/** For a machine that is slower, or busier, than the one that the estimates come from. */
const MARGIN = 2;
const BCRYPT_BYTES = 72;

export interface OldMatch {
  /** `failed` is a hash that could not be worked out, such as for lack of memory. */
  match: "right" | "wrong" | "failed";
  /** The old hash, sealed anew, if it proved only the password's start and so has to stay. */
  kept?: string;
}

/** `name` is the address or username that was typed. `user` is whoever has it. */
export async function checkOldPassword(
  c: Actor,
  name: string,
  user: FullUser | undefined,
  password: string,
): Promise<OldMatch> {
  await limitPlaintextPasswords(c, name);
  const turnMs = c.settings.password.turnMs || Math.max(MIN_TURN_MS, MARGIN * (await highestCost(c)));
  const hash = user && isImportedHash(user.verifier) ? await openOldHash(c, user.uid, user.verifier) : undefined;
  const match = await takeTurn(c, turnMs, hash, password);
  // bcrypt also passes a mistyped tail. To store that as the password would lock the right one out.
  const isCut = hash?.algorithm === "bcrypt" && !hash.prehash && byteLength(password) >= BCRYPT_BYTES;
  return { match, kept: match === "right" && user && isCut ? await sealOldHash(c, user.uid, hash) : undefined };
}

async function takeTurn(
  { env }: Service,
  turnMs: number,
  hash: ImportedHash | undefined,
  password: string,
): Promise<OldMatch["match"]> {
  const object = env.OLD_PASSWORDS.getByName(`${Math.floor(Math.random() * OBJECTS)}`);
  // The timers are the Worker's, so that they also hold if the object dies. A busy object is slow even to refuse.
  let end = scheduler.wait(turnMs);
  try {
    const waitMs = await orUnavailable(() => object.book(turnMs));
    if (waitMs === null) throw new ApiError("unavailable", { cause: "Too many old passwords wait to be checked." });
    const endsAt = Date.now() + waitMs + turnMs;
    end = scheduler.wait(waitMs + turnMs);
    await scheduler.wait(waitMs);
    const isRight = await orUnavailable(() => object.check(hash, password)).catch((error: unknown) => {
      logFailure(`An old ${hash?.algorithm ?? "password"} hash could not be checked`, error);
    });
    if (Date.now() > endsAt) logFailure("An old hash outlasted its turn", `Set IMPORTED_PASSWORD_MS above ${turnMs}.`);
    if (isRight === undefined && hash) return "failed";
    return isRight ? "right" : "wrong";
  } finally {
    await end;
  }
}

function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}
