import type { PropsWithChildren } from "hono/jsx/dom";
import { keyIsInMemory, navigate } from "./navigate.ts";

interface Props {
  href: string;
  current?: boolean;
  look?: "button";
}

/** A link to another hosted page for a signed-in user. It avoids a page load if the key is held only in memory. */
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
