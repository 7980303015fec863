/** The console is one static page, and the query string selects the view, so deep links need no server routing. */
import type { PropsWithChildren } from "hono/jsx/dom";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { query, RERENDER_EVENT } from "../../pages/shell/navigate.ts";
import { config } from "../../pages/shell/site.ts";

const TABS = ["overview", "users", "invitations", "orgs", "clients", "events", "delivery", "imports"] as const;
type Tab = (typeof TABS)[number];
export type ViewName = Tab | "user" | "org";

/** Leaves out the tabs of disabled features. */
export function enabledTabs(): Tab[] {
  const { orgs, oauth } = config.features;
  return TABS.filter((tab) => (tab !== "orgs" || orgs) && (tab !== "clients" || oauth));
}

export function currentViewName(): ViewName {
  const available: ViewName[] = [...enabledTabs(), "user", ...(config.features.orgs ? ["org" as const] : [])];
  return available.find((name) => name === query("view")) ?? "overview";
}

export function viewUrl(view: ViewName, parameters: Record<string, string | undefined> = {}): string {
  const search = new URLSearchParams(view === "overview" ? {} : { view });
  for (const [name, value] of Object.entries(parameters)) if (value?.trim()) search.set(name, value.trim());
  return `${PAGES_PATH}/admin${String(search) && `?${search}`}`;
}

/** Opens another view and adds a history entry. The promise never settles, so a form stays busy until it is replaced. */
export function visit(url: string): Promise<never> {
  if (url !== location.pathname + location.search) history.pushState(null, "", url);
  dispatchEvent(new Event(RERENDER_EVENT));
  return new Promise(() => {});
}

export function Link({ to, current, children }: PropsWithChildren<{ to: string; current?: boolean }>) {
  function onClick(event: MouseEvent): void {
    // With a modifier key, let the browser handle the click, for example to open a new tab.
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    visit(to);
  }
  return (
    <a href={to} aria-current={current ? "page" : undefined} onClick={onClick}>
      {children}
    </a>
  );
}
