import { ActionButton, type ButtonProps } from "../form/button.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";

/** The sign-out button, shown on every page that needs a session. `to` is the URL to go to afterwards. */
export function SignOut({ to = pageUrl("login", { notice: "signedOut" }), ...button }: ButtonProps & { to?: string }) {
  return (
    <ActionButton {...button} action={() => client.logout().then(() => navigate(to))}>
      {t.account.signOut}
    </ActionButton>
  );
}
