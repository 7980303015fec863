/** Tells whoever cannot use the console why. The Worker decides: nothing here guards anything. */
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

export async function admit(): Promise<{ operator?: User; refusal?: Child }> {
  // A cheap admin route, and one whose 404 can only mean that they are all off.
  const asking = admin.users({ limit: 1 }).then(
    () => undefined,
    (error: unknown) => error,
  );
  const [account, error] = await Promise.all([currentAccount(), asking]);
  await loadWording(account?.user.locale);
  if (hasCode(error, "not_found")) return { refusal: <Off /> };
  if (!account) return { refusal: <SignedOut /> };
  if (hasCode(error, "unauthenticated")) return { refusal: <NotOperator user={account.user} /> };
  if (hasCode(error, "second_factor_missing")) return { refusal: <OneFactor /> };
  if (error) throw error;
  return { operator: account.user };
}

function loginUrl(fresh?: "1"): string {
  return pageUrl("login", { fresh, next: location.pathname + location.search });
}

function Off() {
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
      {/* An address may hold what a shell would run, so it is no part of a command to paste. */}
      <code class="command">npx splitkey users roles {w.gate.address} operator</code>
      <SignOut to={loginUrl()} />
    </Screen>
  );
}

function OneFactor() {
  return (
    <Screen title={w.gate.oneFactorTitle} footer={<AccountLink />}>
      <p class="muted">{w.gate.oneFactor}</p>
      <a class="button primary" href={loginUrl("1")}>
        {w.gate.signInAgain}
      </a>
    </Screen>
  );
}
