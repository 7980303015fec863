import type { ComponentPropsWithoutRef, ReactNode } from "react";
import { useAuth } from "./auth.tsx";
import { Styles, useAccent, useTexts } from "./shared.tsx";

interface Props extends ComponentPropsWithoutRef<"button"> {
  /** Where to come back to. By default, this page. */
  next?: string;
}

/** Leads to the hosted sign-in page. A `className` replaces its look. */
export function SignInButton({ next, children, style, onClick, ...button }: Props): ReactNode {
  const { auth } = useAuth();
  const [texts, accent] = [useTexts(), useAccent(auth)];
  return (
    <>
      <Styles />
      <button
        type="button"
        className="splitkey splitkey-button"
        style={{ ...accent, ...style }}
        {...button}
        onClick={(event) => {
          onClick?.(event);
          if (!event.defaultPrevented) location.assign(auth.loginUrl({ next }));
        }}
      >
        {children ?? texts.signIn}
      </button>
    </>
  );
}
