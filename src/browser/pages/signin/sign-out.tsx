import { ActionButton, type ButtonProps } from "../form/button.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";

/** Every page that needs a sign-in has one. `to` is where it leads. */
export function SignOut({ to = pageUrl("login", { notice: "signedOut" }), ...button }: ButtonProps & { to?: string }) {
  return (
    <ActionButton {...button} action={() => client.logout().then(() => navigate(to))}>
      {t.account.signOut}
    </ActionButton>
  );
}
