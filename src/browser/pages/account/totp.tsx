import { useLayoutEffect, useState } from "hono/jsx/dom";
import { ActionButton } from "../form/button.tsx";
import { client, config } from "../shell/site.ts";
import { beginStep, endStep, stepInProgress } from "../shell/step.ts";
import { t } from "../shell/texts.ts";
import type { SectionProps } from "./overview.ts";
import { InlineForm, Section } from "./parts.tsx";
import { beginSetup, RecoveryCodes, type Setup, SetupForm } from "./totp-setup.tsx";

export function Totp({ account, reload, reviewing }: SectionProps & { reviewing?: boolean }) {
  const [setup, setSetup] = useState<Setup | undefined>(undefined);
  const [codes, setCodes] = useState<string[] | undefined>(undefined);
  const begin = (): Promise<void> =>
    beginSetup()
      .then(setSetup)
      .then(() => beginStep("totpSetup", true));
  function close(): void {
    endStep();
    setSetup(undefined);
  }
  // Resume the setup after a reload. The same session gets the same secret again. If that fails, the setup button
  // returns, and clicking it shows the error.
  useLayoutEffect(() => void (stepInProgress("totpSetup") && !account.hasTotp && begin().catch(close)), []);
  if (!account.hasTotp && (reviewing || !config.features.totp)) return null;

  // The codes are returned only once, so show them before the reload, which could fail.
  async function showCodes(newCodes: string[]): Promise<void> {
    setCodes(newCodes);
    close();
    await reload();
  }

  function content() {
    const { renewCodes, turnOff } = t.account;
    if (codes) return <RecoveryCodes codes={codes} onDone={() => setCodes(undefined)} />;
    if (setup) return <SetupForm setup={setup} onEnabled={showCodes} onCancel={close} />;
    if (!account.hasTotp) return <ActionButton action={begin}>{t.account.setUpTotp}</ActionButton>;
    return (
      <div class="buttons">
        <InlineForm opener={renewCodes} submit={renewCodes} action={() => client.renewRecoveryCodes().then(showCodes)}>
          <p>{t.account.renewWarning}</p>
        </InlineForm>
        <InlineForm opener={turnOff} submit={turnOff} look="danger" action={() => client.disableTotp().then(reload)}>
          <p>{t.account.turnOffWarning}</p>
        </InlineForm>
      </div>
    );
  }

  const intro = account.hasTotp ? t.account.totpOn(account.recoveryCodesLeft) : t.account.totpOff;
  return (
    <Section title={t.account.totp} intro={intro}>
      {content()}
    </Section>
  );
}
