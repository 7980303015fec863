/** Lists what may stop a user from signing in, with the fix beside each cause. */
import type { Child } from "hono/jsx/dom";
import type { AdminDetail, AdminEvent, Obstacle } from "../../../protocol/admin-shapes.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { reasonText } from "../../pages/account/labels.ts";
import { Section } from "../../pages/account/parts.tsx";
import { ActionButton } from "../../pages/form/button.tsx";
import { Note } from "../../pages/shell/screen.tsx";
import { config } from "../../pages/shell/site.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { ConfirmButton } from "../parts/controls.tsx";
import { adminAction } from "../shell/actions.ts";
import { admin } from "../shell/admin.ts";
import { w } from "../shell/wording.ts";

interface Explanation {
  title: string;
  lines: string[];
  remedy?: Child;
}

const EXPLANATIONS: Record<Obstacle["kind"], (account: AdminDetail, blocks: boolean) => Explanation> = {
  suspended,
  uninvited,
  unverified,
  locked,
  mail_refused: emailRejected,
  old_password: importedPassword,
  no_way_in: noSignInMethod,
};

export function Obstacles({ account, events }: { account: AdminDetail; events: AdminEvent[] }) {
  const obstacles = account.obstacles.map(({ kind, blocks }) => ({ blocks, ...EXPLANATIONS[kind](account, blocks) }));
  const lastAttempt = events.find(({ type }) => type === "login" || type === "login_failed");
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
      {lastAttempt?.type === "login_failed" && (
        <p class="muted">{w.why.lastTry(formatTime(lastAttempt.at), reasonText(lastAttempt.reason) ?? "")}</p>
      )}
    </Section>
  );
}

function suspended({ user }: AdminDetail): Explanation {
  const remedy = <ActionButton action={adminAction(() => admin.unsuspend(user.uid))}>{w.why.unsuspend}</ActionButton>;
  return { title: w.why.suspended, lines: [w.why.suspendedMeans], remedy };
}

function uninvited({ user }: AdminDetail): Explanation {
  const invite = adminAction(() => admin.invite({ email: user.email, locale: user.locale ?? undefined }));
  const remedy = !user.suspended && <ActionButton action={invite}>{w.invitations.send}</ActionButton>;
  return { title: w.why.uninvited, lines: [w.why.uninvitedMeans], remedy };
}

function unverified({ user }: AdminDetail, blocks: boolean): Explanation {
  const title = w.why.unverified;
  const effect = blocks ? w.why.mustVerify : w.why.mayWait;
  if (user.suspended) return { title, lines: [effect, w.why.unsuspendFirst] };
  const remedy = (
    <>
      <ActionButton action={adminAction(() => admin.resendVerification(user.uid), w.why.resent)}>
        {w.why.resend}
      </ActionButton>
      <ConfirmButton verb={w.why.verify} warning={w.why.verifyWarning} call={() => admin.verify(user.uid)} />
    </>
  );
  return { title, lines: [effect], remedy };
}

function locked({ user, locks }: AdminDetail): Explanation {
  const lines = locks.map(({ what, until, everywhere }) => {
    return `${w.why.locks[what]} ${(everywhere ? w.why.lockedEverywhere : w.why.lockedThere)(formatTime(until))}`;
  });
  const remedy = <ActionButton action={adminAction(() => admin.unlock(user.uid))}>{w.why.unlock}</ActionButton>;
  // A password can have two locks with the same text, so remove duplicates.
  return { title: w.why.locked, lines: [...new Set(lines)], remedy };
}

function emailRejected({ mailRefusedAt }: AdminDetail): Explanation {
  const when = mailRefusedAt ? [w.why.mailRefusedMeans(formatTime(mailRefusedAt))] : [];
  return { title: w.why.mailRefused, lines: [...when, w.mailAdvice.mail_refused] };
}

function importedPassword(_: AdminDetail, blocks: boolean): Explanation {
  return { title: w.why.oldPassword, lines: [blocks ? w.why.oldPasswordOff : w.why.oldPasswordOn, askToReset()] };
}

function noSignInMethod(_: AdminDetail, blocks: boolean): Explanation {
  return { title: blocks ? w.why.noWayIn : w.why.onlyMail, lines: [w.why.noWayInMeans, askToReset()] };
}

function askToReset(): string {
  return w.why.askToReset(`${config.publicUrl}${PAGES_PATH}/forgot`);
}
