/** Explains why a visitor cannot use the console. This is not a security check: the Worker enforces access. */
import type { Child } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import { hasCode } from "../../client/error.ts";
import type { User } from "../../client/index.ts";
import { pageUrl } from "../../pages/shell/navigate.ts";
import { Screen } from "../../pages/shell/screen.tsx";
import { t } from "../../pages/shell/texts.ts";
import { AccountLink, currentAccount } from "../../pages/signin/redirect.tsx";
import { SignOut } from "../../pages/signin/sign-out.tsx";
import { admin } from "./admin.ts";
import { loadWording, w } from "./wording.ts";

export async function checkAccess(): Promise<{ operator?: User; denial?: Child }> {
  // This admin route is cheap, and its 404 can only mean that all admin routes are off.
  const probe = admin.users({ limit: 1 }).then(
    () => undefined,
    (error: unknown) => error,
  );
  const [account, error] = await Promise.all([currentAccount(), probe]);
  await loadWording(account?.user.locale);
  if (hasCode(error, "not_found")) return { denial: <ConsoleOff /> };
  if (!account) return { denial: <SignedOut /> };
  if (hasCode(error, "unauthenticated")) return { denial: <NotOperator user={account.user} /> };
  if (hasCode(error, "second_factor_missing")) return { denial: <SecondFactorNeeded /> };
  if (error) throw error;
  return { operator: account.user };
}

function loginUrl(fresh?: "1"): string {
  return pageUrl("login", { fresh, next: location.pathname + location.search });
}

function ConsoleOff() {
  return (
    <Screen title={w.gate.offTitle}>
      <p class="muted">{w.gate.off}</p>
    </Screen>
  );
}

function SignedOut() {
  return (
    <Screen title={w.title}>
      <p class="muted">{w.gate.signedOut}</p>
      <a class="button primary" href={loginUrl()}>
        {t.pages.signIn}
      </a>
    </Screen>
  );
}

function NotOperator({ user }: { user: User }) {
  return (
    <Screen title={w.gate.notOperatorTitle} footer={<AccountLink />}>
      <p class="muted">
        <strong class="own-line">{displayEmail(user.email)}</strong> {w.gate.notOperator}
      </p>
      {/* An email address can contain shell syntax, so the command shows a placeholder instead. */}
      <code class="command">npx splitkey users roles {w.gate.address} operator</code>
      <SignOut to={loginUrl()} />
    </Screen>
  );
}

function SecondFactorNeeded() {
  return (
    <Screen title={w.gate.oneFactorTitle} footer={<AccountLink />}>
      <p class="muted">{w.gate.oneFactor}</p>
      <a class="button primary" href={loginUrl("1")}>
        {w.gate.signInAgain}
      </a>
    </Screen>
  );
}
