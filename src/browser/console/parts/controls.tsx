import type { PropsWithChildren } from "hono/jsx/dom";
import { InlineForm } from "../../pages/account/parts.tsx";
import type { Action } from "../../pages/form/action.ts";
import { Field, NO_AUTOCORRECT } from "../../pages/form/fields.tsx";
import type { Values } from "../../pages/form/form.tsx";
import { Note } from "../../pages/shell/screen.tsx";
import { adminAction } from "../shell/actions.ts";

interface ConfirmProps {
  /** The label of the button, and of the button that confirms. */
  verb: string;
  /** What the button acts on. Screen readers need this when several buttons have the same label. */
  subject?: string;
  warning: string;
  call: Action<Values>;
  success?: string;
}

/** A button for an action that cannot be undone. It first shows a warning, with the focus on Cancel. */
export function ConfirmButton({ verb, subject, warning, call, success, children }: PropsWithChildren<ConfirmProps>) {
  const label = subject && `${verb}: ${subject}`;
  return (
    <InlineForm opener={verb} label={label} submit={verb} look="danger" action={adminAction(call, success)}>
      <Note kind="caution">{warning}</Note>
      {children}
    </InlineForm>
  );
}

/** An input for another user's data, so the browser must not autofill the operator's details or autocorrect it. */
export function Input(props: Parameters<typeof Field>[0]) {
  return <Field autocomplete="off" {...NO_AUTOCORRECT} {...props} />;
}

export function Checkbox({ name, label, checked }: { name: string; label: string; checked?: boolean }) {
  return (
    <label class="check">
      <input type="checkbox" name={name} checked={checked} /> {label}
    </label>
  );
}

/** Splits the value of a field that takes several entries. */
export function splitList(text: string, separator = /\s+/): string[] {
  return text.split(separator).filter(Boolean);
}
