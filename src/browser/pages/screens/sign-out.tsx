import { ActionButton } from "../form/button.tsx";
import { navigate, nextUrl, pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";

/**
 * At `/auth/logout`, the Worker adds `data-meant` to the page if the user came from one of our own sites. Without that
 * attribute, the user must confirm first.
 */
export async function open(): Promise<void> {
  if (document.querySelector("main[data-meant]")) return signOut();
  show(
    <Screen title={t.pages.signOutTitle} footer={<a href={nextUrl() ?? pageUrl("account")}>{t.pages.staySignedIn}</a>}>
      <ActionButton look="primary" action={signOut}>
        {t.account.signOut}
      </ActionButton>
    </Screen>,
  );
}

/** Calls the API even if there is no key, because the cookie alone still opens an app's server-rendered pages. */
async function signOut(): Promise<void> {
  await client.logout();
  setStored("email", null);
  await navigate(nextUrl() ?? pageUrl("login", { notice: "signedOut" }));
}
