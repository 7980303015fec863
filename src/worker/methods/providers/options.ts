import { createSettingsReader, type SettingsReader } from "../../base/config/reader.ts";
import type { JsonObject } from "./json.ts";

export type OptionsReader = ReturnType<typeof createOptionsReader>;

/**
 * Reads the options of one provider in `OPENID_PROVIDERS`, by the same rules as all other settings.
 * A problem names the option by its full path, such as `OPENID_PROVIDERS.google.clientId`.
 */
export function createOptionsReader(parent: SettingsReader, id: string, table: JsonObject) {
  const path = (key: string) => `OPENID_PROVIDERS.${id}.${key}`;
  const reader = createSettingsReader(
    Object.fromEntries(Object.entries(table).map(([key, value]) => [path(key), value])),
  );
  const knownKeys = new Set<string>();

  /** Records that this provider has the option, and returns its path. */
  function register(key: string): string {
    knownKeys.add(key);
    return path(key);
  }

  function reject(key: string, fix: string): undefined {
    return reader.reject(path(key), fix);
  }

  function text(key: string): string | undefined {
    // A Discord client id has more digits than a JSON number can hold.
    const isRounded = typeof table[key] === "number" && !Number.isSafeInteger(table[key]);
    if (isRounded) return reader.reject(register(key), "loses digits as a number. Put it in quotes.");
    return reader.text(register(key));
  }

  function choice<Choice extends string>(key: string, choices: readonly Choice[]): Choice | undefined {
    const value = text(key)?.toLowerCase();
    if (value === undefined) return undefined;
    return choices.find((each) => each === value) ?? reject(key, `must be "${choices.join('" or "')}".`);
  }

  /** Rejects every option that was never read, and passes all problems to the parent reader. Call this last. */
  function finish(secretName: string): void {
    const normalise = (key: string) => key.toLowerCase().replace(/[^a-z]|s$/g, "");
    for (const key of Object.keys(table).filter((each) => !knownKeys.has(each))) {
      const suggestion = [...knownKeys].find((each) => normalise(each) === normalise(key));
      if (suggestion) reject(key, `is not an option. Write ${suggestion}.`);
      else if (/secret|private/i.test(key)) reject(key, `does not belong here. Put it in the secret ${secretName}.`);
      else reject(key, `is not an option of this provider, which takes ${[...knownKeys].join(", ")}.`);
    }
    parent.problems.push(...reader.problems);
  }

  return {
    reject,
    text,
    choice,
    finish,
    flag: (key: string, fallback: boolean) => reader.flag(register(key), fallback),
    integer: (key: string, min: number, max: number) =>
      text(key) ? reader.integer(register(key), max, min, max) : undefined,
    list: (key: string) => reader.list(register(key)),
    url: (key: string) => reader.url(register(key), text(key)),
  };
}
