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
  // Removing an entry removes the button that had the focus, which would send the keyboard back to the page's top.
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
  /** What an app or a key may do. */
  rights?: string[];
}

/** One entry of a list: what it is, the facts about it, and its buttons. */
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
  /** The text of the button that opens it. */
  opener: string;
  submit: string;
  action: Action<Values>;
  startsOpen?: boolean;
}

/** A button that gives way to a form, until that is done or cancelled. */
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
  // The element that had the focus is gone either way. A form with no field starts on Cancel.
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
