import { type Child, useContext, useId, useState } from "hono/jsx/dom";
import type { JSX } from "hono/jsx/dom/jsx-runtime";
import { displayEmail } from "../../../protocol/display-email.ts";
import { canonicalUsername } from "../../../protocol/username.ts";
import { config } from "../shell/site.ts";
import { getStored, setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { FormProblem } from "./form.tsx";

type InputProps = JSX.IntrinsicElements["input"];

interface FieldProps extends InputProps {
  name: string;
  label: string;
  optional?: boolean;
  /** Shown at the end of the label's line. */
  aside?: Child;
  /** Shown inside the input's border. */
  inset?: Child;
  hint?: Child;
}

export function Field({ label, optional, aside, inset, hint, ...input }: FieldProps) {
  const id = useId();
  const problem = useContext(FormProblem);
  const message = problem?.field === input.name ? problem.message : undefined;
  return (
    <div class="field">
      <label for={id}>
        {label} {optional && <small>({t.pages.optional})</small>}
      </label>
      <div class="control">
        <input
          id={id}
          required={!optional}
          aria-invalid={message ? "true" : undefined}
          aria-describedby={`${id}-about`}
          {...input}
        />
        {inset}
      </div>
      <div id={`${id}-about`} class="about">
        {hint}
        {message && (
          <p class="problem" role="alert">
            {message}
          </p>
        )}
      </div>
      {aside && <span class="aside">{aside}</span>}
    </div>
  );
}

/**
 * Turns off autocorrection and spell checking, because a spell checker may send the text to a remote service. The value
 * must be a string: `spellcheck={false}` would only remove the attribute.
 */
export const NO_AUTOCORRECT = { autocapitalize: "none", autocorrect: "off", spellCheck: "false" } as const;

/**
 * Avoids `type="email"`, because browsers then rewrite the domain (ß to ss) and reject non-ASCII letters before the @.
 */
export function EmailField(props: Partial<FieldProps>) {
  return (
    <Field
      name="email"
      label={t.pages.email}
      inputmode="email"
      autocomplete="username"
      {...NO_AUTOCORRECT}
      {...props}
    />
  );
}

/** The email field of the sign-in forms. What the user types is saved and prefilled on the next page. */
export function SignInEmailField({ acceptsUsername, ...props }: Partial<FieldProps> & { acceptsUsername?: boolean }) {
  const draft = getStored("email") ?? undefined;
  const isUsername = config.features.usernames && canonicalUsername(draft ?? "");
  const [initialValue] = useState(props.value ?? (isUsername && !acceptsUsername ? undefined : draft));
  const saveDraft = ({ currentTarget }: Event): void => setStored("email", (currentTarget as HTMLInputElement).value);
  return <EmailField {...props} value={initialValue} onInput={saveDraft} />;
}

export function PasswordField(props: Partial<FieldProps>) {
  const [shown, setShown] = useState(false);
  const toggle = (
    <button type="button" onClick={() => setShown(!shown)}>
      {shown ? t.pages.hide : t.pages.show}
    </button>
  );
  return (
    <Field
      name="password"
      label={t.pages.password}
      type={shown ? "text" : "password"}
      autocomplete="current-password"
      inset={toggle}
      {...NO_AUTOCORRECT}
      {...props}
    />
  );
}

/** A hidden field that tells password managers which account the password belongs to. */
export function HiddenUsername({ email }: { email: string }) {
  return <input name="username" autocomplete="username" value={displayEmail(email)} readonly hidden />;
}

export function RememberCheckbox({ checked }: { checked?: boolean }) {
  return (
    <label class="check">
      <input type="checkbox" name="remember" checked={checked} /> {t.pages.remember}
    </label>
  );
}

/** Whether "Keep me signed in" is ticked. The checkbox also applies to buttons outside its form. */
export function isRememberChecked(): boolean {
  return document.querySelector("[name=remember]:checked") !== null;
}
