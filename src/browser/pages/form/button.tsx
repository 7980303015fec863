import type { PropsWithChildren } from "hono/jsx/dom";
import { Note } from "../shell/screen.tsx";
import { type Action, useAction } from "./action.ts";

export interface ButtonProps {
  look?: "primary" | "ordinary" | "danger" | "plain";
  /** The accessible name, where several buttons read the same. */
  label?: string;
  /** The icon before its text: a provider's id, or a way in. */
  mark?: string;
}

interface State {
  busy?: boolean;
  /** It takes no click for now. */
  inactive?: boolean;
  onClick?: () => void;
}

/** A busy or inactive button is not `disabled`, which would drop the keyboard's focus. */
export function Button(props: PropsWithChildren<ButtonProps & State>) {
  const { look = "", label, mark, busy, inactive, onClick, children } = props;
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${look}${inactive && !busy ? " inactive" : ""}`}
      data-mark={mark}
      aria-label={label}
      aria-disabled={busy || inactive ? "true" : undefined}
      onClick={() => inactive || onClick?.()}
    >
      {children}
    </button>
  );
}

/** A button that runs an action, and says beside itself how that went. */
export function ActionButton({ action, ...button }: PropsWithChildren<ButtonProps & { action: Action }>) {
  const { busy, problem, success, run } = useAction();
  return (
    <div class="action">
      <Button {...button} busy={busy} onClick={() => run(action)} />
      {problem && <Note kind="error">{problem.message}</Note>}
      {success && <Note kind="success">{success}</Note>}
    </div>
  );
}
