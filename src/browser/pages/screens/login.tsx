import { displayEmail } from "../../../protocol/display-email.ts";
import { canonicalEmail } from "../../../protocol/email.ts";
import { canonicalUsername } from "../../../protocol/username.ts";
import type { OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { OwnEmailField, PasswordField, RememberBox, remembered } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { Objection } from "../shell/explain.ts";
import { jot, recall } from "../shell/jot.ts";
import { pageName, pageUrl, query } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { loadTexts, lookUp, t } from "../shell/texts.ts";
import { appProblem } from "../signin/app-problem.ts";
import { complete } from "../signin/complete.tsx";
import { AccountLink, currentAccount, goOnward, useFollowOtherTabs } from "../signin/onward.tsx";
import { PasskeySignIn } from "../signin/passkey.tsx";
import { Divider, Providers, Way } from "../signin/providers.tsx";
import { tripError } from "../signin/trip-error.ts";

export async function open(): Promise<void> {
  const account = await currentAccount();
  if (account) await loadTexts(account.user.locale);
  const email = query("hint") ?? (account && query("fresh") ? displayEmail(account.user.email) : undefined);
  if (email) jot("email", email);
  if (!account || query("fresh") || query("error")) return show(<Login account={account} email={email} />);
  if (query("next") && isBouncing()) return show(<SentBack account={account} />);
  await goOnward(account);
}

/** An app that cannot see a sign-in sends the person here, and this page would send them back, for ever. */
function isBouncing(): boolean {
  const [before = 0, lastAt = 0] = recall("forwards")?.split(" ").map(Number) ?? [];
  // Only the last gap counts, so that a loop is also seen on a slow connection.
  const inARow = Date.now() - lastAt < 15_000 ? before + 1 : 1;
  jot("forwards", `${inARow} ${Date.now()}`);
  return inARow > 4;
}

function SentBack({ account }: { account: OwnAccount }) {
  return (
    <Screen title={t.pages.signedIn} footer={<AccountLink />}>
      <Note>{t.pages.sentBack}</Note>
      <ActionButton look="primary" action={() => goOnward(account)}>
        {t.pages.continue}
      </ActionButton>
    </Screen>
  );
}

/** `account` is there when someone who is signed in is asked to sign in again. */
function Login({ account, email }: { account: OwnAccount | undefined; email: string | undefined }) {
  useFollowOtherTabs();
  const error = tripError() ?? appProblem(query("next"));
  const again = query("fresh") ? account : undefined;
  const why = again?.secondFactorMissing ? t.pages.factorNeedsSignIn : t.errors.fresh_login_required;
  const notice = lookUp(t.pages.notices, pageName() ? query("notice") : "lost") ?? (again && why);
  const passkeys = config.features.passkeys && "PublicKeyCredential" in window;

  const { usernames } = config.features;

  function signIn(value: Values): Promise<void> {
    const username = usernames ? canonicalUsername(value("email")) : undefined;
    if (usernames && !username && !canonicalEmail(value("email"))) {
      throw new Objection(t.pages.notEmailOrUsername, "email");
    }
    const name = username ? { username } : { email: value("email") };
    return complete(client.login({ ...name, password: value("password"), remember: remembered() }));
  }

  const footer = again ? (
    <AccountLink />
  ) : (
    <>
      {t.pages.noAccount} <a href={pageUrl("register")}>{t.pages.register}</a>
    </>
  );

  return (
    <Screen title={again ? t.pages.signInAgain : t.pages.signIn} footer={footer}>
      {(error || notice) && <Note kind={error ? "error" : "info"}>{error ?? notice}</Note>}
      <Providers home={pageUrl("login", { fresh: query("fresh") })} />
      <Divider />
      <Way method="password">
        <Form submit={t.pages.signIn} action={signIn}>
          <OwnEmailField
            label={usernames ? t.pages.emailOrUsername : t.pages.email}
            takesUsername={usernames}
            autocomplete="username webauthn"
            value={email}
            autofocus={!again}
          />
          <PasswordField autofocus={Boolean(again)} aside={<a href={pageUrl("forgot")}>{t.pages.forgot}</a>} />
          <RememberBox checked={again?.session.remember} />
        </Form>
      </Way>
      <div class="ways">
        {passkeys && (
          <Way method="passkey">
            <PasskeySignIn />
          </Way>
        )}
        {config.features.magicLink && (
          <Way method="magic-link">
            <a class="button" data-mark="magic-link" href={pageUrl("magic-link")}>
              {t.pages.withLink}
            </a>
          </Way>
        )}
      </div>
    </Screen>
  );
}
