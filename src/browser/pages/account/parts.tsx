import { type Child, type PropsWithChildren, useId, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import type { Action } from "../form/action.ts";
import { Button, type ButtonProps } from "../form/button.tsx";
import { PasswordField } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { pageUrl } from "../shell/navigate.ts";
import { Note } from "../shell/screen.tsx";
import { t } from "../shell/texts.ts";

export function Section({ title, intro, children }: PropsWithChildren<{ title: string; intro?: string }>) {
  const id = useId();
  const heading = useRef<HTMLHeadingElement>(null);
  const hadFocus = heading.current?.closest("section")?.contains(document.activeElement);
  // Removing an entry also removes its focused button. Focus the heading, or keyboard users would restart at the top.
  useLayoutEffect(() => {
    if (hadFocus && document.activeElement === document.body) heading.current?.focus();
  });
  return (
    <section class="stack" aria-labelledby={id}>
      <div>
        <h2 id={id} ref={heading} tabindex={-1}>
          {title}
        </h2>
        {intro && <p class="muted">{intro}</p>}
      </div>
      {children}
    </section>
  );
}

interface RowProps {
  title: Child;
  facts: (string | null | undefined)[];
  /** Shown under the title, such as the scopes of an app or API key. */
  rights?: string[];
}

/** One entry of a list, with its title, details and buttons. */
export function Row({ title, facts, rights = [], children }: PropsWithChildren<RowProps>) {
  return (
    <li>
      <div class="what">
        <p>{title}</p>
        {rights.length > 0 && <p class="small">{rights.join(" · ")}</p>}
        <p class="muted small">{facts.filter(Boolean).join(" · ")}</p>
      </div>
      {children}
    </li>
  );
}

export function CurrentPassword() {
  const forgot = <a href={pageUrl("forgot")}>{t.pages.forgot}</a>;
  return <PasswordField name="currentPassword" label={t.account.currentPassword} aside={forgot} />;
}

interface InlineFormProps extends ButtonProps {
  /** The text of the button that opens the form. */
  opener: string;
  submit: string;
  action: Action<Values>;
  startsOpen?: boolean;
}

/** A button that is replaced by a form when clicked, until the form is submitted or cancelled. */
export function InlineForm({
  opener,
  label,
  look,
  submit,
  action,
  startsOpen,
  children,
}: PropsWithChildren<InlineFormProps>) {
  const [state, setState] = useState<{ open: boolean; success?: unknown } | undefined>(
    startsOpen ? { open: true } : undefined,
  );
  const drawer = useRef<HTMLDivElement>(null);
  // Opening and closing both remove the focused element, so move the focus. A form without fields focuses Cancel.
  useLayoutEffect(() => {
    if (state) drawer.current?.querySelector<HTMLElement>("input:not([hidden]), select, button[type=button]")?.focus();
  }, [state]);

  const run = async (value: Values): Promise<void> => setState({ open: false, success: await action(value) });
  return (
    <div ref={drawer} class={state?.open ? "drawer" : "action"}>
      {state?.open ? (
        <Form submit={submit} look={look} action={run} onCancel={() => setState({ open: false })}>
          {children}
        </Form>
      ) : (
        <Button look={look} label={label} onClick={() => setState({ open: true })}>
          {opener}
        </Button>
      )}
      {typeof state?.success === "string" && <Note kind="success">{state.success}</Note>}
    </div>
  );
}
