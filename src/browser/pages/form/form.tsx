import { createContext, type PropsWithChildren, useLayoutEffect, useRef } from "hono/jsx/dom";
import { FormError, type Problem } from "../shell/errors.ts";
import { Note } from "../shell/screen.tsx";
import { t } from "../shell/texts.ts";
import { type Action, useAction } from "./action.ts";
import { Button, type ButtonProps } from "./button.tsx";

/** Reads a form field by name. Returns `""` for a missing field or an unticked checkbox. */
export type Values = (name: string) => string;

/** Passes the form's current error down, so that the field it refers to can show it. */
export const FormProblem = createContext<Problem | undefined>(undefined);

interface FormProps {
  submit: string;
  action: Action<Values>;
  look?: ButtonProps["look"];
  onCancel?: () => void;
}

export function Form({ submit, action, look = "primary", onCancel, children }: PropsWithChildren<FormProps>) {
  const { busy, problem, success, run, clear } = useAction();
  const form = useRef<HTMLFormElement>(null);
  const invalidField = form.current?.querySelector<HTMLElement>(`.field [name="${CSS.escape(problem?.field ?? "")}"]`);
  useLayoutEffect(() => invalidField?.focus(), [problem]);

  function onSubmit(event: Event): void {
    event.preventDefault();
    const element = event.currentTarget as HTMLFormElement;
    const data = new FormData(element);
    run(async () => {
      // Validate here, because the browser's own validation message uses the browser's language and soon disappears.
      const missing = element.querySelector<HTMLInputElement>("input:required:invalid");
      if (missing) throw new FormError(t.pages.required, missing.name);
      return action((name) => String(data.get(name) ?? ""));
    });
  }

  // Clear a success message or this field's error, because it refers to a value that has now changed.
  function onInput({ target }: Event): void {
    if (success || target === invalidField) clear();
  }

  return (
    <form ref={form} class="stack" method="post" noValidate onSubmit={onSubmit} onInput={onInput}>
      <FormProblem.Provider value={problem}>{children}</FormProblem.Provider>
      {problem && !invalidField && <Note kind="error">{problem.message}</Note>}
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
