import type { Child, PropsWithChildren } from "hono/jsx/dom";
import { ActionButton } from "../form/button.tsx";
import { nextUrl } from "../shell/navigate.ts";
import { t } from "../shell/texts.ts";
import { redirectToApp } from "../signin/redirect.tsx";
import { SignOut } from "../signin/sign-out.tsx";

/** The page header: a link to the parent page, the heading, and the "Back to the app" and sign-out buttons. */
export function PageHeader({ up, children }: PropsWithChildren<{ up: Child }>) {
  const next = nextUrl();
  return (
    <div class="top">
      <div class="titles">
        <p class="up small">{up}</p>
        {children}
      </div>
      <div class="buttons">
        {next && <ActionButton action={() => redirectToApp(next)}>{t.account.backToApp}</ActionButton>}
        <SignOut key="out" />
      </div>
    </div>
  );
}
