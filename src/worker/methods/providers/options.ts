import { createSettingsReader, type SettingsReader } from "../../base/config/reader.ts";
import type { Claims } from "./provider.ts";

export type Options = ReturnType<typeof createOptions>;

/** Reads one provider's table by the rules of all other settings. A problem names the option by its whole path. */
export function createOptions(read: SettingsReader, id: string, table: Claims) {
  const path = (key: string) => `OPENID_PROVIDERS.${id}.${key}`;
  const member = createSettingsReader(
    Object.fromEntries(Object.entries(table).map(([key, value]) => [path(key), value])),
  );
  const known = new Set<string>();

  function use(key: string): string {
    known.add(key);
    return path(key);
  }

  function refuse(key: string, fix: string): undefined {
    return member.reject(path(key), fix);
  }

  function text(key: string): string | undefined {
    // A Discord client id has more digits than a JSON number keeps.
    const isRounded = typeof table[key] === "number" && !Number.isSafeInteger(table[key]);
    return isRounded ? member.reject(use(key), "loses digits as a number. Put it in quotes.") : member.text(use(key));
  }

  function choice<Choice extends string>(key: string, choices: readonly Choice[]): Choice | undefined {
    const value = text(key)?.toLowerCase();
    if (value === undefined) return undefined;
    return choices.find((each) => each === value) ?? refuse(key, `must be "${choices.join('" or "')}".`);
  }

  /** Refuses each option that nothing has read, and hands all problems on. */
  function close(secretName: string): void {
    const plain = (key: string) => key.toLowerCase().replace(/[^a-z]|s$/g, "");
    for (const key of Object.keys(table).filter((each) => !known.has(each))) {
      const meant = [...known].find((each) => plain(each) === plain(key));
      if (meant) refuse(key, `is not an option. Write ${meant}.`);
      else if (/secret|private/i.test(key)) refuse(key, `does not belong here. Put it in the secret ${secretName}.`);
      else refuse(key, `is not an option of this provider, which takes ${[...known].join(", ")}.`);
    }
    read.problems.push(...member.problems);
  }

  return {
    refuse,
    text,
    choice,
    close,
    flag: (key: string, fallback: boolean) => member.flag(use(key), fallback),
    integer: (key: string, min: number, max: number) =>
      text(key) ? member.integer(use(key), max, min, max) : undefined,
    list: (key: string) => member.list(use(key)),
    url: (key: string) => member.url(use(key), text(key)),
  };
}
