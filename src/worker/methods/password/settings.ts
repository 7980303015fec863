import { type HashParameters, MAX_COST, MIN_COST } from "../../../protocol/password.ts";
import { DAY } from "../../../protocol/time.ts";
import { createSettingsReader, type SettingsReader } from "../../base/config/reader.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    password: PasswordSettings;
  }
}

export interface PasswordSettings {
  current: HashParameters;
  /** The previous hash parameters, which some stored verifiers may still use. */
  previous: HashParameters | undefined;
  minLength: number;
  /** Whether a user can sign in with a password before their email address is verified. */
  unverifiedLogin: boolean;
  usernames: boolean;
  /** Whether a plaintext password is checked against an imported hash. */
  acceptsImported: boolean;
  /** The limit on wrong passwords from one IP address in each window. An IPv6 /64 counts as one IP address. */
  wrongPerNetwork: number;
  wrongWindowSeconds: number;
  wrongPerDay: number;
  /** The fixed time that checking a plaintext password takes. If 0, it follows from the slowest imported hash. */
  importedSlotMs: number;
  /** The URL of the service that lists breached passwords. A hash prefix is appended to its path. */
  breachedUrl: string | undefined;
}

/** This has no line breaks, because the log prints each message on one line. */
export const ADD_OLD_PASSWORDS =
  "IMPORTED_PASSWORDS needs it. In Splitkey's wrangler.toml, add " +
  '`{ name = "OLD_PASSWORDS", class_name = "OldPasswords" },` to the bindings of [durable_objects], and end the file ' +
  'with the three lines `[[migrations]]`, `tag = "v2"` and `new_sqlite_classes = ["OldPasswords"]`.';

export function readPassword(read: SettingsReader): PasswordSettings {
  const current = {
    salt: read.required(
      "PASSWORD_SALT",
      "Generate a random value and keep it. If it is lost, every user must reset their password.",
    ),
    memoryKiB: read.integer("PASSWORD_MEMORY_KIB", 65536, MIN_COST.memoryKiB, MAX_COST.memoryKiB),
    iterations: read.integer("PASSWORD_ITERATIONS", 3, MIN_COST.iterations, MAX_COST.iterations),
  };
  return {
    current,
    previous: readPreviousParameters(read),
    minLength: read.integer("PASSWORD_MIN_LENGTH", 8, 8, 64),
    unverifiedLogin: read.flag("UNVERIFIED_LOGIN", true),
    usernames: read.flag("USERNAMES_ENABLED", false),
    acceptsImported: read.flag("IMPORTED_PASSWORDS", false),
    wrongPerNetwork: read.integer("WRONG_PASSWORDS_PER_NETWORK", 10, 1, 1000),
    wrongWindowSeconds: read.integer("WRONG_PASSWORD_WINDOW_SECONDS", 900, 1, DAY),
    wrongPerDay: read.integer("WRONG_PASSWORDS_PER_DAY", 100, 2, 10000),
    importedSlotMs: read.integer("IMPORTED_PASSWORD_MS", 0, 0, 30_000),
    breachedUrl: readBreachedUrl(read),
  };
}

function readBreachedUrl(read: SettingsReader): string | undefined {
  const url = read.url("BREACHED_PASSWORDS_URL", read.text("BREACHED_PASSWORDS_URL"));
  if (!url) return undefined;
  if (url.search || url.hash || /%7B|\/[0-9A-F]{5}$/i.test(url.pathname)) {
    return read.reject(
      "BREACHED_PASSWORDS_URL",
      "must end before the prefix, as in https://api.pwnedpasswords.com/range/.",
    );
  }
  return `${url.origin}${url.pathname.replace(/\/+$/, "") || "/range"}/`;
}

function readPreviousParameters(read: SettingsReader): HashParameters | undefined {
  const table = read.table("PASSWORD_PREVIOUS");
  if (!table) return undefined;
  const tableReader = createSettingsReader(table);
  const previous = {
    salt: tableReader.text("salt") ?? "",
    memoryKiB: tableReader.integer("memoryKiB", 0, MIN_COST.memoryKiB, MAX_COST.memoryKiB),
    iterations: tableReader.integer("iterations", 0, MIN_COST.iterations, MAX_COST.iterations),
  };
  if (previous.salt && previous.memoryKiB && previous.iterations) return previous;
  const example = '{"salt": "…", "memoryKiB": 65536, "iterations": 3}';
  return read.reject("PASSWORD_PREVIOUS", `must give all three old values, as in ${example}.`);
}
