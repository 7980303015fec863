import { isRememberChecked, RememberCheckbox } from "../form/fields.tsx";
import { Form } from "../form/form.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { BackToSignIn, completeSignIn } from "../signin/complete.tsx";
import { readPageLink } from "../signin/link.tsx";
import { showLinkRequestForm } from "../signin/request-link.tsx";

/** Signs in with the magic link in the URL. If the URL has none, shows the form that requests one. */
export async function open(): Promise<void> {
  const { linkTitle, linkIntro } = t.pages;
  if (!config.features.magicLink) return navigate(pageUrl("login"));
  if (!location.hash) {
    return showLinkRequestForm({
      title: linkTitle,
      intro: linkIntro,
      captchaAction: "magic-link",
      send: client.sendMagicLink,
    });
  }

  const opened = await readPageLink("magic-link");
  if (!opened) return;
  const signIn = (): Promise<void> =>
    completeSignIn(client.loginWithMagicLink({ link: opened.link, remember: isRememberChecked() }));
  show(
    <Screen title={linkTitle} footer={<BackToSignIn />}>
      <p>{t.pages.signInAs(opened.displayedEmail)}</p>
      <Form submit={t.pages.signIn} action={signIn}>
        <RememberCheckbox />
      </Form>
    </Screen>,
  );
}
