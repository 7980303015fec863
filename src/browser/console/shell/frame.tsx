import type { PropsWithChildren } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import type { User } from "../../client/index.ts";
import { pageUrl, query } from "../../pages/shell/navigate.ts";
import { Note } from "../../pages/shell/screen.tsx";
import { lookUp, t } from "../../pages/shell/texts.ts";
import { SignOut } from "../../pages/signin/sign-out.tsx";
import { currentViewName, enabledTabs, Link, viewUrl } from "./route.tsx";
import { w } from "./wording.ts";

/** The layout around every view: the signed-in operator, the tabs, and any notice that the URL asks for. */
export function Frame({ operator, children }: PropsWithChildren<{ operator: User }>) {
  const view = currentViewName();
  const notice = lookUp(w.notices, query("notice"));
  return (
    <div class="console stack">
      <div class="operator">
        <a href={pageUrl("account")}>{displayEmail(operator.email)}</a>
        <SignOut look="plain" to={pageUrl("login", { notice: "signedOut", next: viewUrl("overview") })} />
      </div>
      <nav class="tabs" aria-label={w.title}>
        {enabledTabs().map((tab) => (
          <Link to={viewUrl(tab)} current={tab === view || tab === `${view}s`}>
            {w.tabs[tab]}
          </Link>
        ))}
      </nav>
      <div class="console-notice">
        {query("retry") ? <Note>{t.account.retry}</Note> : notice && <Note kind="success">{notice}</Note>}
      </div>
      {children}
    </div>
  );
}
