import { type PropsWithChildren, useLayoutEffect } from "hono/jsx/dom";
import { RERENDER_EVENT } from "./navigate.ts";
import { client } from "./site.ts";

/** For a page that depends on who is signed in: it is drawn anew when another tab changes that. */
export function RerenderOnSessionChange({ children }: PropsWithChildren) {
  useLayoutEffect(() => client.subscribe(({ otherTab }) => otherTab && dispatchEvent(new Event(RERENDER_EVENT))), []);
  return <div>{children}</div>;
}
