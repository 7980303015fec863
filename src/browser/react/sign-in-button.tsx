import type { ComponentPropsWithoutRef, ReactNode } from "react";
import { useAuth } from "./auth.tsx";
import { Styles, useAccent, useTexts } from "./shared.tsx";

interface Props extends ComponentPropsWithoutRef<"button"> {
  /** The URL to return to after signing in. Defaults to this page. */
  next?: string;
}

/** A button that opens the hosted sign-in page. Pass `className` to replace the default styling. */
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
