import { type PropsWithChildren, useLayoutEffect } from "hono/jsx/dom";
import { RERENDER_EVENT } from "./navigate.ts";
import { client } from "./site.ts";

/** Wraps a page that depends on the current user, and renders it again when another tab signs in or out. */
export function RerenderOnSessionChange({ children }: PropsWithChildren) {
  useLayoutEffect(() => client.subscribe(({ otherTab }) => otherTab && dispatchEvent(new Event(RERENDER_EVENT))), []);
  return <div>{children}</div>;
}
