import { isSecureUrl } from "../../../protocol/url.ts";

/** An invalid setting, and a sentence that says how to fix it. The sentence never quotes a secret. */
export interface SettingProblem {
  setting: string;
  fix: string;
}

export type SettingsReader = ReturnType<typeof createSettingsReader>;

/** Removes what editors and shells leave around a value: spaces, a byte-order mark, a carriage return, quotes. */
export function cleanValue(value: string): string {
  return value
    .trim()
    .replace(/^["'“‘](.*)["'”’]$/s, "$1")
    .trim();
}

/**
 * Reads variables as typed values. An invalid one is added to `problems` and reading continues, so that one message
 * lists everything to fix.
 */
export function createSettingsReader(variables: object) {
  const problems: SettingProblem[] = [];
  const raw = (name: string): unknown => Reflect.get(variables, name);

  function reject(setting: string, fix: string): undefined {
    if (!problems.some((problem) => problem.setting === setting)) problems.push({ setting, fix: `${setting} ${fix}` });
    return undefined;
  }

  function text(name: string): string | undefined {
    const value = raw(name) ?? "";
    return typeof value === "object" ? reject(name, "must be text.") : cleanValue(String(value)) || undefined;
  }

  function required(name: string, hint: string): string {
    return text(name) ?? reject(name, `is not set. ${hint}`) ?? "";
  }

  function list(name: string, separator = /[,\n]/): string[] {
    const value = raw(name);
    const joined = Array.isArray(value) ? value.join(",") : (text(name) ?? "");
    // There may be quotes around the whole list or around each entry.
    return joined
      .split(separator)
      .map((entry) => entry.replace(/^[\s"']+|[\s"']+$/g, ""))
      .filter(Boolean);
  }

  /** URLs may also be separated by spaces or semicolons, or be a JSON list. A space inside a URL does not split it. */
  function urls(name: string): string[] {
    return list(name, /[,\n]|[\s;]+(?=["']?https?:\/\/)|^\[(?=\s*["'])|(?<=["'])\s*\]$/i);
  }

  function integer(name: string, fallback: number, min: number, max: number): number {
    const value = text(name);
    if (value === undefined) return fallback;
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    return reject(name, `must be a whole number from ${min} to ${max}, in digits alone, not "${value}".`) ?? fallback;
  }

  function flag(name: string, fallback: boolean): boolean {
    const value = text(name);
    if (value === undefined) return fallback;
    if (/^(true|1|yes|on)$/i.test(value)) return true;
    if (/^(false|0|no|off)$/i.test(value)) return false;
    return reject(name, `must be true or false, not "${value}".`) ?? fallback;
  }

  /** A TOML table, or the same as JSON text. */
  function table(name: string): Record<string, unknown> | undefined {
    let value = raw(name) ?? "";
    if (typeof value === "string") {
      if (!cleanValue(value)) return undefined;
      try {
        value = JSON.parse(cleanValue(value));
      } catch {
        return reject(name, "is not valid JSON. Put straight double quotes around names and values.");
      }
    }
    const isTable = typeof value === "object" && value !== null && !Array.isArray(value);
    return isTable ? (value as Record<string, unknown>) : reject(name, "must be a JSON object or a TOML table.");
  }

  /** Checks `value`, which came from the setting `name`, as an HTTPS or loopback URL. */
  function url(name: string, value: string | undefined): URL | undefined {
    if (!value) return undefined;
    const parsed = URL.canParse(value) ? new URL(value) : undefined;
    if (parsed && isSecureUrl(parsed) && !parsed.username && !parsed.password && !parsed.host.includes("*")) {
      return parsed;
    }
    return reject(name, "must be a full https:// URL without a login or wildcard (http:// only on localhost).");
  }

  return { problems, reject, text, required, list, urls, integer, flag, table, url };
}
