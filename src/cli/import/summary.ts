/** The last lines of an import, and of `--status`: what happened, and what the operator has yet to do. */
import type { ImportStatus } from "../../protocol/import.ts";
import { count, type Tally } from "./report.ts";

export const VERIFIED_WARNING =
  "--verified counts every address as verified. If a stranger made an account on someone else's address, it stays the stranger's.";

export function summary({ imported, unchanged, rejected, partial, byHash }: Tally, dryRun: boolean): string[] {
  const kinds = [...byHash].sort(([, one], [, other]) => other - one);
  return [
    `${dryRun ? "Would import" : "Imported"}: ${count(imported)}`,
    ...kinds.map(([kind, users]) => `  ${kind}: ${count(users)}`),
    `Imported before, and unchanged: ${count(unchanged)}`,
    `Left out: ${count(rejected)}`,
    ...(partial > 0 ? [`With a part left behind: ${count(partial)}`] : []),
    ...(dryRun ? ["This was a dry run: nothing was written."] : []),
  ];
}

/** `providers` are the ids that the server has set up. */
export function advice(tally: Tally, status: ImportStatus, providers: string[]): string[] {
  const { unchanged, withPassword, withUsername, unverified, byProvider } = tally;
  const lines = [
    unchanged > 0 && "A username or authenticator that an earlier run left behind was named then, and is not again.",
    withPassword > 0 && !status.passwordsEnabled && `${PASSWORDS_OFF} Users with one: ${count(withPassword)}.`,
    withUsername > 0 &&
      !status.usernamesEnabled &&
      `USERNAMES_ENABLED is off, so no username signs in until you set it to true. Users with one: ${count(withUsername)}.`,
    ...[...byProvider].map(
      ([provider, users]) =>
        !providers.includes(provider) &&
        `The provider "${provider}" is not set up. Add it to OPENID_PROVIDERS under that id. Users linked to it: ${count(users)}.`,
    ),
    unverified > 0 &&
      `Users whose address is not verified: ${count(unverified)}. If the old system did check them, give --verified in the first real run.`,
  ];
  return lines.filter((line) => line !== false);
}

const PASSWORDS_OFF = "IMPORTED_PASSWORDS is off, so no old password works until you set it to true.";

export function statusLines({ imported, waiting, passwordsEnabled }: ImportStatus): string[] {
  const lines = [`Imported: ${count(imported)}`, `Still with their old password hash: ${count(waiting)}`];
  if (waiting > 0 && !passwordsEnabled) return [...lines, `${PASSWORDS_OFF} They can reset theirs.`];
  if (!passwordsEnabled) return lines;
  const cost =
    waiting > 0 ? "Once you switch it off, these must reset their password." : "Nobody needs it: switch it off.";
  return [...lines, `IMPORTED_PASSWORDS is on. ${cost}`];
}
