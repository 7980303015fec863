import { useLayoutEffect, useState } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import type { OwnAccount } from "../../client/index.ts";
import { beginSetup, RecoveryCodes, type Setup, SetupForm } from "../account/totp-setup.tsx";
import { ActionButton } from "../form/button.tsx";
import { showFailure } from "../shell/failure.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { beginStep, endStep, stepInProgress } from "../shell/step.ts";
import { loadTexts, t } from "../shell/texts.ts";
import { completeSignIn } from "../signin/complete.tsx";
import { currentAccount, redirectAfterSignIn } from "../signin/redirect.tsx";
import { SignOut } from "../signin/sign-out.tsx";

/** Adds a second factor to a one-factor session. Asks for the account's existing factor, or sets up a new one. */
export async function open(): Promise<void> {
  const account = await currentAccount();
  if (!account) return navigate(pageUrl("login") + location.hash);
  await loadTexts(account.user.locale);
  if (!account.secondFactorMissing || !account.user.emailVerified) return redirectAfterSignIn(account);
  if (config.features.passkeys && account.passkeys.length > 0) return show(<UsePasskey account={account} />);
  return account.hasTotp ? navigate(freshLoginUrl()) : show(<SetUp account={account} />);
}

/** An authenticator code is accepted only during sign-in, so the user has to sign in again to enter one. */
function freshLoginUrl(): string {
  return pageUrl("login", { fresh: "1" }) + location.hash;
}

function UsePasskey({ account }: { account: OwnAccount }) {
  const use = (): Promise<void> => completeSignIn(client.loginWithPasskey({ remember: account.session.remember }));
  return (
    <Screen title={t.pages.usePasskeyTitle}>
      <Intro account={account} text={t.pages.usePasskeyIntro} />
      <ActionButton look="primary" action={use}>
        {t.pages.withPasskey}
      </ActionButton>
      {account.hasTotp && (
        <a class="button" href={freshLoginUrl()}>
          {t.pages.useAuthenticator}
        </a>
      )}
      <p class="muted small">{t.pages.factorLost}</p>
      <SignOut look="plain" />
    </Screen>
  );
}

function SetUp({ account }: { account: OwnAccount }) {
  const [setup, setSetup] = useState<Setup | undefined>(undefined);
  const { totp, passkeys } = config.features;
  const canUsePasskey = passkeys && "PublicKeyCredential" in window;

  async function begin(): Promise<void> {
    setSetup(await beginSetup());
    beginStep("totpSetup", true);
  }
  function close(): void {
    endStep();
    setSetup(undefined);
  }
  // Resume the setup after a reload. The same session gets the same secret again.
  useLayoutEffect(() => void (stepInProgress("totpSetup") && begin().catch(close)), []);

  if (setup) {
    return (
      <Screen title={t.pages.setUpTitle}>
        <SetupForm setup={setup} onEnabled={showCodes} onCancel={close} />
      </Screen>
    );
  }
  return (
    <Screen title={t.pages.setUpTitle}>
      <Intro account={account} text={t.pages.setUpIntro} />
      {canUsePasskey && (
        <div class="choice">
          <ActionButton icon="passkey" action={() => client.addPasskey().then(open)}>
            {t.pages.setUpPasskey}
          </ActionButton>
          <p class="muted small">{t.pages.passkeyHint}</p>
        </div>
      )}
      {totp && (
        <div class="choice">
          <ActionButton action={begin}>{t.pages.setUpApp}</ActionButton>
          <p class="muted small">{t.pages.appHint}</p>
        </div>
      )}
      {!totp && !canUsePasskey && <Note kind="error">{t.pages.needsPasskeys}</Note>}
      <SignOut look="plain" />
    </Screen>
  );
}

async function showCodes(codes: string[]): Promise<void> {
  endStep();
  show(
    <Screen title={t.pages.codesTitle}>
      <RecoveryCodes codes={codes} onDone={() => open().catch(showFailure)} />
    </Screen>,
  );
}

function Intro({ account, text }: { account: OwnAccount; text: string }) {
  return (
    <p class="muted">
      <strong class="own-line">{displayEmail(account.user.email)}</strong> {text}
    </p>
  );
}
