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
  /** Sits at the far end of the label's line. */
  aside?: Child;
  /** Sits inside the input's frame. */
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

/** A spelling service may send what it checks elsewhere. `spellcheck={false}` would only drop the attribute. */
export const NO_AUTOCORRECT = { autocapitalize: "none", autocorrect: "off", spellCheck: "false" } as const;

/** Not `type="email"`: browsers rewrite its domain (ß to ss) and refuse letters beyond ASCII before the @. */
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

/** The address of whoever is signing in. What they type follows them to the next page. */
export function SignInEmailField({ takesUsername, ...props }: Partial<FieldProps> & { takesUsername?: boolean }) {
  const typed = getStored("email") ?? undefined;
  const isUsername = config.features.usernames && canonicalUsername(typed ?? "");
  const [first] = useState(props.value ?? (isUsername && !takesUsername ? undefined : typed));
  const keep = ({ currentTarget }: Event): void => setStored("email", (currentTarget as HTMLInputElement).value);
  return <EmailField {...props} value={first} onInput={keep} />;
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

/** Tells a password manager whose password the form is about. */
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

/** Whether the page's box is ticked. It also counts for the buttons outside its form. */
export function isRememberChecked(): boolean {
  return document.querySelector("[name=remember]:checked") !== null;
}
