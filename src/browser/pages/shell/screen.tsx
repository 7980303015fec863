import { type Child, type PropsWithChildren, useLayoutEffect } from "hono/jsx/dom";
import { createRoot } from "hono/jsx/dom/client";
import { showLegalLinks } from "./brand.tsx";
import { config } from "./site.ts";

let root: ReturnType<typeof createRoot> | undefined;

/** Replaces the page's content. A flow with several steps calls this once per step. */
export function show(screen: Child): void {
  const replacing = root !== undefined;
  const container = document.createElement("div");
  root?.unmount();
  document.querySelector("main")?.replaceChildren(container);
  root = createRoot(container);
  root.render(screen);
  if (config) showLegalLinks();
  // Move the focus, or a screen reader would stay on an element that no longer exists.
  const heading = replacing ? container.querySelector("h1") : null;
  (container.querySelector<HTMLElement>("[autofocus]") ?? heading)?.focus();
}

export function Heading({ title }: { title: string }) {
  useLayoutEffect(() => {
    document.title = config ? `${title} · ${config.appName}` : title;
  }, [title]);
  return <h1 tabindex={-1}>{title}</h1>;
}

/** The narrow, one-column card that most pages use. */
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

/** A message that screen readers announce when it appears. */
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
