import type { PropsWithChildren } from "hono/jsx/dom";
import { Note } from "../shell/screen.tsx";
import { type Action, useAction } from "./action.ts";

export interface ButtonProps {
  look?: "primary" | "ordinary" | "danger" | "plain";
  /** The accessible name, for lists in which several buttons have the same text. */
  label?: string;
  /** The icon shown before the text: a provider id or a sign-in method. See `style/icons.css`. */
  icon?: string;
}

interface State {
  busy?: boolean;
  /** Ignore clicks for now. */
  inactive?: boolean;
  onClick?: () => void;
}

/** A busy or inactive button uses `aria-disabled`, because `disabled` would make it lose keyboard focus. */
export function Button(props: PropsWithChildren<ButtonProps & State>) {
  const { look = "", label, icon, busy, inactive, onClick, children } = props;
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${look}${inactive && !busy ? " inactive" : ""}`}
      data-mark={icon}
      aria-label={label}
      aria-disabled={busy || inactive ? "true" : undefined}
      onClick={() => inactive || onClick?.()}
    >
      {children}
    </button>
  );
}

/** A button that runs an action and shows the error or success message next to itself. */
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
