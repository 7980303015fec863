import { displayEmail } from "../../../protocol/display-email.ts";
import { canonicalEmail } from "../../../protocol/email.ts";
import { canonicalUsername } from "../../../protocol/username.ts";
import type { OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { isRememberChecked, PasswordField, RememberCheckbox, SignInEmailField } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { FormError } from "../shell/errors.ts";
import { pageName, pageUrl, query } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { getStored, setStored } from "../shell/storage.ts";
import { loadTexts, lookUp, t } from "../shell/texts.ts";
import { completeSignIn } from "../signin/complete.tsx";
import { findHandoverProblem } from "../signin/handover-problem.ts";
import { PasskeySignIn } from "../signin/passkey.tsx";
import { providerLoginError } from "../signin/provider-error.ts";
import { Divider, Providers, SignInMethod } from "../signin/providers.tsx";
import { AccountLink, currentAccount, redirectAfterSignIn, useRedirectOnSignInElsewhere } from "../signin/redirect.tsx";

export async function open(): Promise<void> {
  const account = await currentAccount();
  if (account) await loadTexts(account.user.locale);
  const email = query("hint") ?? (account && query("fresh") ? displayEmail(account.user.email) : undefined);
  if (email) setStored("email", email);
  if (!account || query("fresh") || query("error")) return show(<Login account={account} email={email} />);
  if (query("next") && isRedirectLoop()) return show(<RedirectLoopNotice account={account} />);
  await redirectAfterSignIn(account);
}

/**
 * Detects a redirect loop. An app that cannot see the session redirects here, and this page would redirect back for
 * ever.
 */
function isRedirectLoop(): boolean {
  const [before = 0, lastAt = 0] = getStored("forwards")?.split(" ").map(Number) ?? [];
  // Measure only the time since the last redirect, so that a loop is also detected on a slow connection.
  const inARow = Date.now() - lastAt < 15_000 ? before + 1 : 1;
  setStored("forwards", `${inARow} ${Date.now()}`);
  return inARow > 4;
}

function RedirectLoopNotice({ account }: { account: OwnAccount }) {
  return (
    <Screen title={t.pages.signedIn} footer={<AccountLink />}>
      <Note>{t.pages.sentBack}</Note>
      <ActionButton look="primary" action={() => redirectAfterSignIn(account)}>
        {t.pages.continue}
      </ActionButton>
    </Screen>
  );
}

/** `account` is set when the user already has a session, for example when they are asked to sign in again. */
function Login({ account, email }: { account: OwnAccount | undefined; email: string | undefined }) {
  useRedirectOnSignInElsewhere();
  const error = providerLoginError() ?? findHandoverProblem(query("next"));
  const reauthenticating = query("fresh") ? account : undefined;
  const reason = reauthenticating?.secondFactorMissing ? t.pages.factorNeedsSignIn : t.errors.fresh_login_required;
  const notice = lookUp(t.pages.notices, pageName() ? query("notice") : "lost") ?? (reauthenticating && reason);
  const passkeys = config.features.passkeys && "PublicKeyCredential" in window;

  const { usernames } = config.features;

  function signIn(value: Values): Promise<void> {
    const username = usernames ? canonicalUsername(value("email")) : undefined;
    if (usernames && !username && !canonicalEmail(value("email"))) {
      throw new FormError(t.pages.notEmailOrUsername, "email");
    }
    const name = username ? { username } : { email: value("email") };
    return completeSignIn(client.login({ ...name, password: value("password"), remember: isRememberChecked() }));
  }

  const footer = reauthenticating ? (
    <AccountLink />
  ) : (
    <>
      {t.pages.noAccount} <a href={pageUrl("register")}>{t.pages.register}</a>
    </>
  );

  return (
    <Screen title={reauthenticating ? t.pages.signInAgain : t.pages.signIn} footer={footer}>
      {(error || notice) && <Note kind={error ? "error" : "info"}>{error ?? notice}</Note>}
      <Providers returnTo={pageUrl("login", { fresh: query("fresh") })} />
      <Divider />
      <SignInMethod method="password">
        <Form submit={t.pages.signIn} action={signIn}>
          <SignInEmailField
            label={usernames ? t.pages.emailOrUsername : t.pages.email}
            acceptsUsername={usernames}
            autocomplete="username webauthn"
            value={email}
            autofocus={!reauthenticating}
          />
          <PasswordField
            autofocus={Boolean(reauthenticating)}
            aside={<a href={pageUrl("forgot")}>{t.pages.forgot}</a>}
          />
          <RememberCheckbox checked={reauthenticating?.session.remember} />
        </Form>
      </SignInMethod>
      <div class="ways">
        {passkeys && (
          <SignInMethod method="passkey">
            <PasskeySignIn />
          </SignInMethod>
        )}
        {config.features.magicLink && (
          <SignInMethod method="magic-link">
            <a class="button" data-mark="magic-link" href={pageUrl("magic-link")}>
              {t.pages.withLink}
            </a>
          </SignInMethod>
        )}
      </div>
    </Screen>
  );
}
