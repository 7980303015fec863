import { type Child, type PropsWithChildren, useLayoutEffect } from "hono/jsx/dom";
import { createRoot } from "hono/jsx/dom/client";
import { showLegalLinks } from "./brand.tsx";
import { config } from "./site.ts";

let root: ReturnType<typeof createRoot> | undefined;

/** Replaces what the page shows. A journey of several steps calls it once for each. */
export function show(screen: Child): void {
  const replacing = root !== undefined;
  const container = document.createElement("div");
  root?.unmount();
  document.querySelector("main")?.replaceChildren(container);
  root = createRoot(container);
  root.render(screen);
  if (config) showLegalLinks();
  // A screen reader would otherwise be left on an element that is gone.
  const heading = replacing ? container.querySelector("h1") : null;
  (container.querySelector<HTMLElement>("[autofocus]") ?? heading)?.focus();
}

export function Heading({ title }: { title: string }) {
  useLayoutEffect(() => {
    document.title = config ? `${title} · ${config.appName}` : title;
  }, [title]);
  return <h1 tabindex={-1}>{title}</h1>;
}

/** The one-column card that every page but the account's is made of. */
export function Screen({ title, footer, children }: PropsWithChildren<{ title: string; footer?: Child }>) {
  return (
    <div class="narrow">
      <div class="card stack">
        <Heading title={title} />
        {children}
      </div>
      {footer && <p class="footer">{footer}</p>}
    </div>
  );
}

/** A line that is announced as it appears. */
export function Note({
  kind = "info",
  children,
}: PropsWithChildren<{ kind?: "info" | "caution" | "error" | "success" }>) {
  return (
    <p class={`note ${kind}`} role={kind === "error" ? "alert" : "status"}>
      {children}
    </p>
  );
}
