import { createSettingsReader } from "../../worker/base/config/reader.ts";
import { readPassword } from "../../worker/methods/password/settings.ts";
import type { SecretPlan } from "./secrets.ts";
import type { Vars } from "./settings.ts";

/**
 * Finds changes in this deploy that would stop stored passwords from working. Call it if the database has users.
 *
 * @param live The variables of the running Worker, if there is one. They never include a secret's value.
 */
export function findLockouts(vars: Vars, secrets: SecretPlan, live: Vars | undefined): string[] {
  const lost = ["SECRET", "PASSWORD_SALT"].filter((name) => name in secrets.generated);
  if (lost.length > 0) {
    const fix = `Check the Worker's name, or restore the old value in ${secrets.path} or with \`npx splitkey secret\`.`;
    return lost.map((name) => `The database has users, but ${name} is not set. A new one would lock them out. ${fix}`);
  }
  if (!live) return [];

  const before = readPassword(createSettingsReader(live)).current;
  const { current, previous } = readPassword(createSettingsReader({ ...vars, ...secrets.upload }));
  const isKept = [current, previous].some(
    (after) =>
      after?.memoryKiB === before.memoryKiB &&
      after.iterations === before.iterations &&
      // If the salt is a secret, the deploy can neither read nor change it.
      (!before.salt || after.salt === before.salt),
  );
  if (isKept) return [];
  const old = JSON.stringify({ ...before, salt: before.salt || "(password.salt in /auth/api/config)" });
  const changed = "PASSWORD_SALT, PASSWORD_MEMORY_KIB or PASSWORD_ITERATIONS differs from the running Worker's";
  return [`${changed}, so no password would work. Restore it, or set PASSWORD_PREVIOUS to ${old}.`];
}
