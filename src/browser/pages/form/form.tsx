import { createContext, type PropsWithChildren, useLayoutEffect, useRef } from "hono/jsx/dom";
import { FormError, type Problem } from "../shell/errors.ts";
import { Note } from "../shell/screen.tsx";
import { t } from "../shell/texts.ts";
import { type Action, useAction } from "./action.ts";
import { Button, type ButtonProps } from "./button.tsx";

/** Reads a field by name: `""` if it is absent or an unticked box. */
export type Values = (name: string) => string;

/** Lets a field show the problem that names it. */
export const FormProblem = createContext<Problem | undefined>(undefined);

interface FormProps {
  submit: string;
  action: Action<Values>;
  look?: ButtonProps["look"];
  onCancel?: () => void;
}

export function Form({ submit, action, look = "primary", onCancel, children }: PropsWithChildren<FormProps>) {
  const { busy, problem, success, run, forget } = useAction();
  const form = useRef<HTMLFormElement>(null);
  const faulty = form.current?.querySelector<HTMLElement>(`.field [name="${CSS.escape(problem?.field ?? "")}"]`);
  useLayoutEffect(() => faulty?.focus(), [problem]);

  function onSubmit(event: Event): void {
    event.preventDefault();
    const element = event.currentTarget as HTMLFormElement;
    const data = new FormData(element);
    run(async () => {
      // The browser's own bubble would speak the browser's language, and vanish.
      const missing = element.querySelector<HTMLInputElement>("input:required:invalid");
      if (missing) throw new FormError(t.pages.required, missing.name);
      return action((name) => String(data.get(name) ?? ""));
    });
  }

  // "Saved", or a complaint about this field, is about a value that is no longer there.
  function onInput({ target }: Event): void {
    if (success || target === faulty) forget();
  }

  return (
    <form ref={form} class="stack" method="post" noValidate onSubmit={onSubmit} onInput={onInput}>
      <FormProblem.Provider value={problem}>{children}</FormProblem.Provider>
      {problem && !faulty && <Note kind="error">{problem.message}</Note>}
      {success && <Note kind="success">{success}</Note>}
      <div class="buttons">
        <Button look={look} busy={busy}>
          {submit}
        </Button>
        {onCancel && <Button onClick={onCancel}>{t.pages.cancel}</Button>}
      </div>
      <span class="unseen" role="status">
        {busy ? t.pages.working : ""}
      </span>
    </form>
  );
}
