import type { PropsWithChildren } from "hono/jsx/dom";
import { Note, Screen } from "../shell/screen.tsx";
import { accessTexts, lookUp } from "../shell/texts.ts";

const MAX_DETAIL_LENGTH = 200;

/** Anyone can craft a link with any `error` and `detail`, so the main message is always one of our own texts. */
export function OAuthError({ error, detail, children }: PropsWithChildren<{ error: string; detail?: string | null }>) {
  const { faults, faultTitle, forDevelopers, detailHint } = accessTexts;
  const known = lookUp(faults, error);
  // RFC 6749 §4.1.2.1 allows only ASCII in an error description.
  const text = [known && error, detail?.slice(0, MAX_DETAIL_LENGTH).replace(/[^ -~]/g, "?")].filter(Boolean).join(": ");
  return (
    <Screen title={faultTitle}>
      <Note kind="error">{known ?? faults.invalid_request}</Note>
      {children}
      {text && (
        <details class="small">
          <summary>{forDevelopers}</summary>
          <p class="muted">{detailHint}</p>
          <pre>{text}</pre>
        </details>
      )}
    </Screen>
  );
}
