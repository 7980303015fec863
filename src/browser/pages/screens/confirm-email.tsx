import { loadDelegated, NOTHING_DELEGATED, WillEnd } from "../account/delegated.tsx";
import { Form } from "../form/form.tsx";
import { go, pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { loadTexts, t } from "../shell/texts.ts";
import { complete } from "../signin/complete.tsx";
import { readPageLink } from "../signin/link.tsx";
import { currentAccount } from "../signin/onward.tsx";
import { SignOut } from "../signin/sign-out.tsx";

export async function open(): Promise<void> {
  const opened = await readPageLink("confirm-email");
  if (!opened) return;
  const { link, email, shown } = opened;

  const next = pageUrl("confirm-email", { next: undefined });
  const login = pageUrl("login", { next, notice: "confirmEmail" }) + link;
  const account = await currentAccount();
  if (!account) return go(login);
  await loadTexts(account.user.locale);
  const canList = account.pendingEmail === email && account.user.emailVerified && !account.secondFactorMissing;
  const delegated = canList ? await loadDelegated() : NOTHING_DELEGATED;

  const footer = <a href={pageUrl("login", { next, fresh: "1" }) + link}>{t.pages.otherAccount}</a>;
  show(
    <Screen title={t.pages.changeTitle} footer={account.pendingEmail !== email && footer}>
      <p>{t.pages.changeIntro(shown)}</p>
      <WillEnd {...delegated} />
      <Form submit={t.pages.confirm} action={() => complete(client.confirmEmailChange({ link }))} />
      <SignOut look="plain" to={login} />
    </Screen>,
  );
}
