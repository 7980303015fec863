import { applyBrand } from "../pages/shell/brand.tsx";
import { showFailure } from "../pages/shell/failure.tsx";
import { RERENDER_EVENT } from "../pages/shell/navigate.ts";
import { Heading, Note, show } from "../pages/shell/screen.tsx";
import { client, config, loadConfig } from "../pages/shell/site.ts";
import { t } from "../pages/shell/texts.ts";
import { checkAccess } from "./shell/access.tsx";
import { explainToOperator } from "./shell/actions.ts";
import { Frame } from "./shell/frame.tsx";
import { currentViewName, type ViewName } from "./shell/route.tsx";
import type { View } from "./shell/view.tsx";
import { loadWording } from "./shell/wording.ts";
import { clients } from "./views/clients.tsx";
import { delivery } from "./views/delivery.tsx";
import { events } from "./views/events.tsx";
import { imports } from "./views/imports.tsx";
import { invitations } from "./views/invitations.tsx";
import { org } from "./views/org.tsx";
import { orgs } from "./views/orgs.tsx";
import { overview } from "./views/overview.tsx";
import { user } from "./views/user.tsx";
import { users } from "./views/users.tsx";

const views: Record<ViewName, View> = {
  overview,
  users,
  user,
  invitations,
  orgs,
  org,
  clients,
  events,
  delivery,
  imports,
};

let latestRender = 0;

async function render(): Promise<void> {
  const thisRender = ++latestRender;
  const wording = config ? undefined : loadWording();
  try {
    if (!config) await loadConfig().then(applyBrand);
    await wording;
    const { operator, denial } = await checkAccess();
    const screen = operator ? (
      <Frame operator={operator}>{await views[currentViewName()]().catch(failureScreen)}</Frame>
    ) : (
      denial
    );
    // A slow response must not replace a view that the operator opened later.
    if (thisRender === latestRender) show(screen);
  } catch (error) {
    await wording;
    if (thisRender === latestRender) showFailure(error);
  }
}

function failureScreen(error: unknown) {
  return (
    <>
      <Heading title={t.pages.failedTitle} />
      <Note kind="error">{explainToOperator(error).message}</Note>
    </>
  );
}

addEventListener(RERENDER_EVENT, render);
addEventListener("popstate", render);
// Otherwise the Back button would show users' data from the back/forward cache after a sign-out.
addEventListener("pageshow", (event) => event.persisted && render());
client.subscribe(({ otherTab }) => otherTab && render());
render();
