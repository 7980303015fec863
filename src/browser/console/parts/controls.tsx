import type { PropsWithChildren } from "hono/jsx/dom";
import { InlineForm } from "../../pages/account/parts.tsx";
import type { Action } from "../../pages/form/action.ts";
import { Field, NO_AUTOCORRECT } from "../../pages/form/fields.tsx";
import type { Values } from "../../pages/form/form.tsx";
import { Note } from "../../pages/shell/screen.tsx";
import { change } from "../shell/change.ts";

interface ConfirmProps {
  /** The text of the button, both before and after the warning. */
  verb: string;
  /** What it acts on, where several buttons read the same. */
  subject?: string;
  warning: string;
  call: Action<Values>;
  success?: string;
}

/** A button for what cannot be undone. It first says what will happen, and the keyboard starts on Cancel. */
export function Confirm({ verb, subject, warning, call, success, children }: PropsWithChildren<ConfirmProps>) {
  const label = subject && `${verb}: ${subject}`;
  return (
    <InlineForm opener={verb} label={label} submit={verb} look="danger" action={change(call, success)}>
      <Note kind="caution">{warning}</Note>
      {children}
    </InlineForm>
  );
}

/** A field about someone else: the browser must not offer the operator's own details, nor correct what is typed. */
export function Input(props: Parameters<typeof Field>[0]) {
  return <Field autocomplete="off" {...NO_AUTOCORRECT} {...props} />;
}

export function Check({ name, label, checked }: { name: string; label: string; checked?: boolean }) {
  return (
    <label class="check">
      <input type="checkbox" name={name} checked={checked} /> {label}
    </label>
  );
}

/** The entries of a field that takes several. */
export function wordsIn(typed: string, separator = /\s+/): string[] {
  return typed.split(separator).filter(Boolean);
}
