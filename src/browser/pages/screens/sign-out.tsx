import { ActionButton } from "../form/button.tsx";
import { navigate, nextUrl, pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";

/** At `/auth/logout` the Worker marks the page if the person came from a site of ours. Anyone else is asked first. */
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

/** Also without a key: the cookie alone would still open an app's server-rendered pages. */
async function signOut(): Promise<void> {
  await client.logout();
  setStored("email", null);
  await navigate(nextUrl() ?? pageUrl("login", { notice: "signedOut" }));
}
