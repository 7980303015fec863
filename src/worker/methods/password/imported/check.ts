/**
 * Checks a plaintext password against an imported password hash. Every check takes one time slot of a fixed length, so
 * the response time does not reveal which users were imported.
 */

import { ApiError, orUnavailable } from "../../../../protocol/api-error.ts";
import type { ImportedHash } from "../../../../protocol/imported-hash.ts";
import { isImportedHash } from "../../../base/crypto/verifier.ts";
import { logFailure } from "../../../base/log.ts";
import type { Actor, Service } from "../../../base/service.ts";
import type { FullUser } from "../../../base/store/users.ts";
import { limitPlaintextPasswords } from "../limits.ts";
import { readHighestCost, sealImportedHash, unsealImportedHash } from "./store.ts";

/** Checks are spread over several Durable Objects, because objects in different isolates run in parallel. */
const OBJECT_COUNT = 8;
const MIN_SLOT_MS = 250;
/** Allows for a machine that is slower or busier than the one on which the cost estimates were measured. */
const SAFETY_FACTOR = 2;
const BCRYPT_MAX_BYTES = 72;

export interface ImportedHashResult {
  /** `failed` means that the hash could not be computed, for example for lack of memory. */
  match: "right" | "wrong" | "failed";
  /** The imported hash, encrypted again. It is set if bcrypt checked only the start of the password, so it must be kept. */
  retainedHash?: string;
}

/** `name` is the email address or username that was entered. `user` is the user with that name, if there is one. */
export async function checkImportedPassword(
  c: Actor,
  name: string,
  user: FullUser | undefined,
  password: string,
): Promise<ImportedHashResult> {
  await limitPlaintextPasswords(c, name);
  const slotMs = await chooseSlotMs(c);
  const hash = user && isImportedHash(user.verifier) ? await unsealImportedHash(c, user.uid, user.verifier) : undefined;
  const match = await checkInTimeSlot(c, slotMs, hash, password);
  // bcrypt ignores everything after 72 bytes, so it also accepts a password with a typo after that point. Storing the
  // mistyped password as the new verifier would lock out the correct one.
  const isTruncated = hash?.algorithm === "bcrypt" && !hash.prehash && byteLength(password) >= BCRYPT_MAX_BYTES;
  if (match !== "right" || !user || !isTruncated) return { match };
  return { match, retainedHash: await sealImportedHash(c, user.uid, hash) };
}

async function chooseSlotMs(service: Service): Promise<number> {
  const { importedSlotMs } = service.settings.password;
  return importedSlotMs || Math.max(MIN_SLOT_MS, SAFETY_FACTOR * (await readHighestCost(service)));
}

async function checkInTimeSlot(
  { env }: Service,
  slotMs: number,
  hash: ImportedHash | undefined,
  password: string,
): Promise<ImportedHashResult["match"]> {
  const object = env.OLD_PASSWORDS.getByName(`${Math.floor(Math.random() * OBJECT_COUNT)}`);
  // The timers run in the Worker, so the slot keeps its length even if the object crashes. The first timer starts before
  // the slot is booked, because a busy object is slow even to reject a booking.
  let slotEnd = scheduler.wait(slotMs);
  try {
    const waitMs = await orUnavailable(() => object.book(slotMs));
    if (waitMs === null) {
      throw new ApiError("unavailable", { cause: "Too many imported password hashes are waiting to be checked." });
    }
    const endsAt = Date.now() + waitMs + slotMs;
    slotEnd = scheduler.wait(waitMs + slotMs);
    await scheduler.wait(waitMs);
    const isRight = await orUnavailable(() => object.check(hash, password)).catch((error: unknown) => {
      logFailure(`An imported ${hash?.algorithm ?? "password"} hash could not be checked`, error);
    });
    if (Date.now() > endsAt) {
      logFailure(
        "Checking an imported hash took longer than its time slot",
        `Set IMPORTED_PASSWORD_MS above ${slotMs}.`,
      );
    }
    if (isRight === undefined && hash) return "failed";
    return isRight ? "right" : "wrong";
  } finally {
    await slotEnd;
  }
}

function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}
