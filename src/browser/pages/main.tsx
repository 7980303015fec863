import type { PageName } from "./names.ts";
import { applyBrand } from "./shell/brand.tsx";
import { showFailure } from "./shell/failure.tsx";
import { pageName, RERENDER_EVENT } from "./shell/navigate.ts";
import { normaliseUrl } from "./shell/normalise-url.ts";
import { config, loadConfig } from "./shell/site.ts";
import { stepInProgress } from "./shell/step.ts";
import { loadTexts } from "./shell/texts.ts";

const screens: Record<PageName, () => Promise<{ open(): void | Promise<void> }>> = {
  login: () => import("./screens/login.tsx"),
  register: () => import("./screens/register.tsx"),
  forgot: () => import("./screens/forgot.tsx"),
  reset: () => import("./screens/reset.tsx"),
  verify: () => import("./screens/verify.tsx"),
  "confirm-email": () => import("./screens/confirm-email.tsx"),
  "magic-link": () => import("./screens/magic-link.tsx"),
  invitation: () => import("./screens/invitation.tsx"),
  "second-factor": () => import("./screens/second-factor.tsx"),
  finish: () => import("./screens/finish.tsx"),
  consent: () => import("./screens/consent.tsx"),
  device: () => import("./screens/device.tsx"),
  account: () => import("./screens/account.tsx"),
  orgs: () => import("./screens/orgs.tsx"),
  "sign-out": () => import("./screens/sign-out.tsx"),
  inbox: () => import("./screens/inbox.tsx"),
};

async function renderPage(): Promise<void> {
  const texts = loadTexts();
  try {
    if (!config) await loadConfig().then(applyBrand);
    await texts;
    normaliseUrl();
    const challenge = stepInProgress("secondFactor");
    if (challenge && (await import("./signin/complete.tsx")).resumeSecondFactor(challenge)) return;
    const { open } = await screens[pageName() ?? "login"]();
    await open();
  } catch (error) {
    await texts;
    showFailure(error);
  }
}

addEventListener(RERENDER_EVENT, renderPage);
// A second link pasted into the same tab differs only in its fragment, so the browser does not reload the page.
addEventListener("hashchange", renderPage);
// Otherwise the Back button could restore a busy form, or the account page of a user who has signed out.
addEventListener("pageshow", (event) => event.persisted && renderPage());
renderPage();
