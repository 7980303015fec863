import type { PropsWithChildren } from "hono/jsx/dom";
import { keyIsInMemory, navigate } from "./navigate.ts";

interface Props {
  href: string;
  current?: boolean;
  look?: "button";
}

/** A link to another hosted page, for someone who is signed in. Loading it would lose a key that is only in memory. */
export function PageLink({ href, current, look, children }: PropsWithChildren<Props>) {
  function onClick(event: Event): void {
    if (!keyIsInMemory()) return;
    event.preventDefault();
    navigate(href);
  }
  return (
    <a href={href} class={look} aria-current={current ? "page" : undefined} onClick={onClick}>
      {children}
    </a>
  );
}
