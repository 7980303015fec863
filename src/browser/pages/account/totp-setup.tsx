import { useLayoutEffect, useRef } from "hono/jsx/dom";
import { Button } from "../form/button.tsx";
import { Field } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { client, config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { download } from "./download.ts";

export interface Setup {
  secret: string;
  /** The QR code, as an image URL. */
  image: string;
}

export async function beginSetup(): Promise<Setup> {
  const [{ secret, uri }, { renderSVG }] = await Promise.all([client.setupTotp(), import("uqr")]);
  return { secret, image: `data:image/svg+xml,${encodeURIComponent(renderSVG(uri, { border: 4 }))}` };
}

/** These steps replace the button that opened them, so they take over its focus. */
function useFocus() {
  const element = useRef<HTMLParagraphElement>(null);
  useLayoutEffect(() => element.current?.focus(), []);
  return element;
}

export function SetupForm(props: { setup: Setup; onEnabled(codes: string[]): Promise<void>; onCancel(): void }) {
  const enable = (value: Values): Promise<void> => client.enableTotp({ code: value("code") }).then(props.onEnabled);
  return (
    <Form submit={t.account.turnOn} action={enable} onCancel={props.onCancel}>
      <p ref={useFocus()} tabindex={-1}>
        {t.account.scan}
      </p>
      <div class="secret">
        <img src={props.setup.image} alt={t.account.qrCode} width="192" height="192" />
        <code>{props.setup.secret.replace(/.{4}(?=.)/g, "$& ")}</code>
      </div>
      <Field name="code" label={t.pages.code} inputmode="numeric" autocomplete="one-time-code" />
    </Form>
  );
}

export function RecoveryCodes({ codes, onDone }: { codes: string[]; onDone(): void }) {
  const save = (): void => download("recovery-codes.txt", "text/plain", `${config.appName}\n\n${codes.join("\n")}\n`);
  return (
    <div class="stack">
      <p ref={useFocus()} tabindex={-1}>
        {t.account.codesIntro}
      </p>
      <ul class="codes">
        {codes.map((code) => (
          <li key={code}>{code}</li>
        ))}
      </ul>
      <div class="buttons">
        <Button look="primary" onClick={onDone}>
          {t.account.codesSaved}
        </Button>
        <Button onClick={save}>{t.account.download}</Button>
      </div>
    </div>
  );
}
