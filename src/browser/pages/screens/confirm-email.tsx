import { loadDelegatedAccess, NO_DELEGATED_ACCESS, RevocationWarning } from "../account/delegated.tsx";
import { Form } from "../form/form.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { loadTexts, t } from "../shell/texts.ts";
import { completeSignIn } from "../signin/complete.tsx";
import { readPageLink } from "../signin/link.tsx";
import { currentAccount } from "../signin/redirect.tsx";
import { SignOut } from "../signin/sign-out.tsx";

export async function open(): Promise<void> {
  const opened = await readPageLink("confirm-email");
  if (!opened) return;
  const { link, email, displayedEmail } = opened;

  const next = pageUrl("confirm-email", { next: undefined });
  const login = pageUrl("login", { next, notice: "confirmEmail" }) + link;
  const account = await currentAccount();
  if (!account) return navigate(login);
  await loadTexts(account.user.locale);
  const canList = account.pendingEmail === email && account.user.emailVerified && !account.secondFactorMissing;
  const delegated = canList ? await loadDelegatedAccess() : NO_DELEGATED_ACCESS;

  const footer = <a href={pageUrl("login", { next, fresh: "1" }) + link}>{t.pages.otherAccount}</a>;
  show(
    <Screen title={t.pages.changeTitle} footer={account.pendingEmail !== email && footer}>
      <p>{t.pages.changeIntro(displayedEmail)}</p>
      <RevocationWarning {...delegated} />
      <Form submit={t.pages.confirm} action={() => completeSignIn(client.confirmEmailChange({ link }))} />
      <SignOut look="plain" to={login} />
    </Screen>,
  );
}
