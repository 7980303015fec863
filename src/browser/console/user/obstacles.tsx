/** The answer to "why can't this person sign in?", with the remedy beside each cause. */
import type { Child } from "hono/jsx/dom";
import type { AdminDetail, AdminEvent, Obstacle } from "../../../protocol/admin-shapes.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { reasonText } from "../../pages/account/labels.ts";
import { Section } from "../../pages/account/parts.tsx";
import { ActionButton } from "../../pages/form/button.tsx";
import { Note } from "../../pages/shell/screen.tsx";
import { config } from "../../pages/shell/site.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { Confirm } from "../parts/controls.tsx";
import { admin } from "../shell/admin.ts";
import { change } from "../shell/change.ts";
import { w } from "../shell/wording.ts";

interface Wording {
  title: string;
  lines: string[];
  remedy?: Child;
}

const WORDINGS: Record<Obstacle["kind"], (account: AdminDetail, blocks: boolean) => Wording> = {
  suspended,
  uninvited,
  unverified,
  locked,
  mail_refused: mailRefused,
  old_password: oldPassword,
  no_way_in: noWayIn,
};

export function Obstacles({ account, events }: { account: AdminDetail; events: AdminEvent[] }) {
  const obstacles = account.obstacles.map(({ kind, blocks }) => ({ blocks, ...WORDINGS[kind](account, blocks) }));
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

function suspended({ user }: AdminDetail): Wording {
  const remedy = <ActionButton action={change(() => admin.unsuspend(user.uid))}>{w.why.unsuspend}</ActionButton>;
  return { title: w.why.suspended, lines: [w.why.suspendedMeans], remedy };
}

function uninvited({ user }: AdminDetail): Wording {
  const invite = change(() => admin.invite({ email: user.email, locale: user.locale ?? undefined }));
  const remedy = !user.suspended && <ActionButton action={invite}>{w.invitations.send}</ActionButton>;
  return { title: w.why.uninvited, lines: [w.why.uninvitedMeans], remedy };
}

function unverified({ user }: AdminDetail, blocks: boolean): Wording {
  const [title, means] = [w.why.unverified, blocks ? w.why.mustVerify : w.why.mayWait];
  if (user.suspended) return { title, lines: [means, w.why.unsuspendFirst] };
  const remedy = (
    <>
      <ActionButton action={change(() => admin.resendVerification(user.uid), w.why.resent)}>
        {w.why.resend}
      </ActionButton>
      <Confirm verb={w.why.verify} warning={w.why.verifyWarning} call={() => admin.verify(user.uid)} />
    </>
  );
  return { title, lines: [means], remedy };
}

function locked({ user, locks }: AdminDetail): Wording {
  const lines = locks.map(({ what, until, everywhere }) => {
    return `${w.why.locks[what]} ${(everywhere ? w.why.lockedEverywhere : w.why.lockedThere)(formatTime(until))}`;
  });
  const remedy = <ActionButton action={change(() => admin.unlock(user.uid))}>{w.why.unlock}</ActionButton>;
  // A password can have two counts, which may read the same.
  return { title: w.why.locked, lines: [...new Set(lines)], remedy };
}

function mailRefused({ mailRefusedAt }: AdminDetail): Wording {
  const when = mailRefusedAt ? [w.why.mailRefusedMeans(formatTime(mailRefusedAt))] : [];
  return { title: w.why.mailRefused, lines: [...when, w.mailAdvice.mail_refused] };
}

function oldPassword(_: AdminDetail, blocks: boolean): Wording {
  return { title: w.why.oldPassword, lines: [blocks ? w.why.oldPasswordOff : w.why.oldPasswordOn, askToReset()] };
}

function noWayIn(_: AdminDetail, blocks: boolean): Wording {
  return { title: blocks ? w.why.noWayIn : w.why.onlyMail, lines: [w.why.noWayInMeans, askToReset()] };
}

function askToReset(): string {
  return w.why.askToReset(`${config.publicUrl}${PAGES_PATH}/forgot`);
}
