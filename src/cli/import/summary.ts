/** The last lines of an import and of `--status`: what happened, and what the operator must still do. */
import type { ImportStatus } from "../../protocol/import.ts";
import { formatCount, type Tally } from "./report.ts";

export const VERIFIED_WARNING =
  "--verified treats every email address as verified. If someone registered with another person's email address, they keep that account.";

export function summary({ imported, unchanged, rejected, partial, byHash }: Tally, dryRun: boolean): string[] {
  const kinds = [...byHash].sort(([, one], [, other]) => other - one);
  return [
    `${dryRun ? "Would import" : "Imported"}: ${formatCount(imported)}`,
    ...kinds.map(([kind, users]) => `  ${kind}: ${formatCount(users)}`),
    `Imported before, and unchanged: ${formatCount(unchanged)}`,
    `Left out: ${formatCount(rejected)}`,
    ...(partial > 0 ? [`With a part left behind: ${formatCount(partial)}`] : []),
    ...(dryRun ? ["This was a dry run: nothing was written."] : []),
  ];
}

/** `providers` lists the ids of the providers that are set up on the server. */
export function advice(tally: Tally, status: ImportStatus, providers: string[]): string[] {
  const { unchanged, withPassword, withUsername, unverified, byProvider } = tally;
  const lines: string[] = [];
  if (unchanged > 0) {
    lines.push(
      "A username or authenticator that an earlier run left behind was reported then, and is not listed again.",
    );
  }
  if (withPassword > 0 && !status.passwordsEnabled) {
    lines.push(`${PASSWORDS_OFF} Users with one: ${formatCount(withPassword)}.`);
  }
  if (withUsername > 0 && !status.usernamesEnabled) {
    lines.push(
      `USERNAMES_ENABLED is off, so nobody can sign in with a username until you set it to true. Users with one: ${formatCount(withUsername)}.`,
    );
  }
  for (const [provider, users] of byProvider) {
    if (providers.includes(provider)) continue;
    lines.push(
      `The provider "${provider}" is not set up. Add it to OPENID_PROVIDERS under that id. Users linked to it: ${formatCount(users)}.`,
    );
  }
  if (unverified > 0) {
    lines.push(
      `Users whose email address is not verified: ${formatCount(unverified)}. If the old system verified them, pass --verified in the first real run.`,
    );
  }
  return lines;
}

const PASSWORDS_OFF = "IMPORTED_PASSWORDS is off, so no imported password works until you set it to true.";

export function statusLines({ imported, waiting, passwordsEnabled }: ImportStatus): string[] {
  const lines = [`Imported: ${formatCount(imported)}`, `Still with an imported password hash: ${formatCount(waiting)}`];
  if (waiting > 0 && !passwordsEnabled) return [...lines, `${PASSWORDS_OFF} They can reset theirs.`];
  if (!passwordsEnabled) return lines;
  const cost =
    waiting > 0 ? "Once you switch it off, these users must reset their password." : "Nobody needs it: switch it off.";
  return [...lines, `IMPORTED_PASSWORDS is on. ${cost}`];
}
