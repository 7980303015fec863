import { useRef, useState } from "hono/jsx/dom";
import { type PasswordRating, ratePassword } from "../../client/index.ts";
import { config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { PasswordField } from "./fields.tsx";

interface Props {
  label: string;
  /** The account's email address. Defaults to the value of the form's `email` field. */
  email?: string;
  autofocus?: boolean;
}

/** A field for choosing a new password, with a strength meter. */
export function NewPasswordField({ label, email, autofocus }: Props) {
  const [rating, setRating] = useState<PasswordRating | undefined>(undefined);
  const timer = useRef(0);

  async function rate({ value, form }: HTMLInputElement): Promise<void> {
    const address = email ?? String(new FormData(form ?? undefined).get("email"));
    // Ignore a failure to load the word lists. The user sees that error when they submit the form.
    setRating(await ratePassword(address, value, config).catch(() => undefined));
  }

  function onInput(event: Event): void {
    const input = event.currentTarget as HTMLInputElement;
    clearTimeout(timer.current ?? 0);
    timer.current = setTimeout(() => rate(input), 150);
  }

  const score = rating?.problem === "password_too_short" ? undefined : rating?.score;
  // The rating arrives late, so space is reserved for it. A change of height could move the button during a click.
  const hint = (
    <>
      <p class="meter" data-score={score} aria-live="polite">
        {score === undefined ? "" : t.pages.strengths[score]}
      </p>
      <p>{t.pages.passwordHint(config.password.minLength)}</p>
    </>
  );
  return (
    <PasswordField label={label} autocomplete="new-password" autofocus={autofocus} hint={hint} onInput={onInput} />
  );
}
