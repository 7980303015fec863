/** The answer to "why can't this person sign in?", with the remedy beside each cause. */
import type { Child } from "hono/jsx/dom";
import type { AdminDetail, AdminEvent } from "../../../protocol/admin-shapes.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { Section } from "../../pages/account/parts.tsx";
import { reasonText } from "../../pages/account/wording.ts";
import { ActionButton } from "../../pages/form/button.tsx";
import { Note } from "../../pages/shell/screen.tsx";
import { config } from "../../pages/shell/site.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { Confirm } from "../parts/controls.tsx";
import { admin } from "../shell/admin.ts";
import { change } from "../shell/change.ts";
import { w } from "../shell/wording.ts";

interface Obstacle {
  title: string;
  lines: string[];
  /** If not, they can get in, though perhaps not as they expect. */
  blocks: boolean;
  remedy?: Child;
}

const CHECKS = [suspended, unverified, locked, mailRefused, oldPassword, noWayIn];

export function Obstacles({ account, events }: { account: AdminDetail; events: AdminEvent[] }) {
  const obstacles = CHECKS.flatMap((check) => check(account) ?? []);
  const lastTry = events.find(({ type }) => type === "login" || type === "login_failed");
  return (
    <Section title={w.why.title}>
      {obstacles.length === 0 && <Note kind="success">{w.why.nothing}</Note>}
      <ul class="obstacles">
        {obstacles.map(({ title, lines, blocks, remedy }) => (
          <li key={title} class={blocks ? "blocks" : undefined}>
            <div class="what">
              <h3>{title}</h3>
              {lines.map((line) => (
                <p>{line}</p>
              ))}
            </div>
            {remedy}
          </li>
        ))}
      </ul>
      {lastTry?.type === "login_failed" && (
        <p class="muted">{w.why.lastTry(formatTime(lastTry.at), reasonText(lastTry.reason) ?? "")}</p>
      )}
    </Section>
  );
}

function suspended({ user }: AdminDetail): Obstacle | undefined {
  if (!user.suspended) return undefined;
  const remedy = <ActionButton action={change(() => admin.unsuspend(user.uid))}>{w.why.unsuspend}</ActionButton>;
  return { title: w.why.suspended, lines: [w.why.suspendedMeans], blocks: true, remedy };
}

function unverified({ user, mustVerify }: AdminDetail): Obstacle | undefined {
  if (user.emailVerified) return undefined;
  const means = mustVerify ? w.why.mustVerify : w.why.mayWait;
  const obstacle = { title: w.why.unverified, lines: [means], blocks: mustVerify };
  if (user.suspended) return { ...obstacle, lines: [means, w.why.unsuspendFirst] };
  const remedy = (
    <>
      <ActionButton action={change(() => admin.resendVerification(user.uid), w.why.resent)}>
        {w.why.resend}
      </ActionButton>
      <Confirm verb={w.why.verify} warning={w.why.verifyWarning} call={() => admin.verify(user.uid)} />
    </>
  );
  return { ...obstacle, remedy };
}

function locked({ user, locks }: AdminDetail): Obstacle | undefined {
  if (locks.length === 0) return undefined;
  const lines = locks.map(({ what, until, everywhere }) => {
    return `${w.why.locks[what]} ${(everywhere ? w.why.lockedEverywhere : w.why.lockedThere)(formatTime(until))}`;
  });
  const remedy = <ActionButton action={change(() => admin.unlock(user.uid))}>{w.why.unlock}</ActionButton>;
  // A password can have two counts, which may read the same.
  return { title: w.why.locked, lines: [...new Set(lines)], blocks: true, remedy };
}

function mailRefused({ mailRefusedAt }: AdminDetail): Obstacle | undefined {
  if (!mailRefusedAt) return undefined;
  const lines = [w.why.mailRefusedMeans(formatTime(mailRefusedAt)), w.mailAdvice.mail_refused];
  return { title: w.why.mailRefused, lines, blocks: false };
}

function oldPassword({ hasOldPassword }: AdminDetail): Obstacle | undefined {
  if (!hasOldPassword) return undefined;
  const blocks = !config.features.importedPasswords;
  return {
    title: w.why.oldPassword,
    lines: [blocks ? w.why.oldPasswordOff : w.why.oldPasswordOn, askToReset()],
    blocks,
  };
}

function noWayIn({ hasPassword, identities, passkeys }: AdminDetail): Obstacle | undefined {
  const { features, providers } = config;
  const hasProvider = identities.some(({ provider }) => providers.some(({ id }) => id === provider));
  if (hasPassword || hasProvider || (features.passkeys && passkeys.length > 0)) return undefined;
  const title = features.magicLink ? w.why.onlyMail : w.why.noWayIn;
  return { title, lines: [w.why.noWayInMeans, askToReset()], blocks: !features.magicLink };
}

function askToReset(): string {
  return w.why.askToReset(`${config.publicUrl}${PAGES_PATH}/forgot`);
}
