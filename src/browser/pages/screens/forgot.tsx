import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { showLinkRequestForm } from "../signin/request-link.tsx";

export function open(): Promise<void> {
  const { forgotTitle: title, forgotIntro: intro } = t.pages;
  return showLinkRequestForm({ title, intro, captchaAction: "forgot", send: client.forgotPassword });
}
