import { createSettingsReader } from "../../worker/base/config/reader.ts";
import { readPassword } from "../../worker/methods/password/settings.ts";
import type { SecretPlan } from "./secrets.ts";
import type { Vars } from "./settings.ts";

/**
 * What this deploy would change that stored passwords depend on. For a database that has users.
 *
 * @param live The variables of the running Worker, if there is one. A secret's value is never among them.
 */
export function findLockouts(vars: Vars, secrets: SecretPlan, live: Vars | undefined): string[] {
  const lost = ["SECRET", "PASSWORD_SALT"].filter((name) => name in secrets.made);
  if (lost.length > 0) {
    const fix = `Check the Worker's name, or put the old value back, in ${secrets.path} or with \`npx splitkey secret\`.`;
    return lost.map((name) => `The database has users, but ${name} is not set. A new one would lock them out. ${fix}`);
  }
  if (!live) return [];

  const before = readPassword(createSettingsReader(live)).current;
  const { current, previous } = readPassword(createSettingsReader({ ...vars, ...secrets.upload }));
  const isKept = [current, previous].some(
    (after) =>
      after?.memoryKiB === before.memoryKiB &&
      after.iterations === before.iterations &&
      // A salt that is a secret cannot be read here, and cannot be changed from here either.
      (!before.salt || after.salt === before.salt),
  );
  if (isKept) return [];
  const old = JSON.stringify({ ...before, salt: before.salt || "(password.salt in /auth/api/config)" });
  const changed = "PASSWORD_SALT, PASSWORD_MEMORY_KIB or PASSWORD_ITERATIONS differs from the running Worker's";
  return [`${changed}, so no password would work. Put it back, or set PASSWORD_PREVIOUS to ${old}.`];
}
