import { applyBrand } from "../pages/shell/brand.tsx";
import { showFailure } from "../pages/shell/failure.tsx";
import { RERENDER_EVENT } from "../pages/shell/navigate.ts";
import { Heading, Note, show } from "../pages/shell/screen.tsx";
import { client, config, loadConfig } from "../pages/shell/site.ts";
import { t } from "../pages/shell/texts.ts";
import { explainToOperator } from "./shell/explain.ts";
import { Frame } from "./shell/frame.tsx";
import { admit } from "./shell/gate.tsx";
import { type ViewName, viewName } from "./shell/route.tsx";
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

let draws = 0;

async function draw(): Promise<void> {
  const mine = ++draws;
  const wording = config ? undefined : loadWording();
  try {
    if (!config) await loadConfig().then(applyBrand);
    await wording;
    const { operator, refusal } = await admit();
    const screen = operator ? <Frame operator={operator}>{await views[viewName()]().catch(failure)}</Frame> : refusal;
    // A slow reply must not replace the view that was asked for after it.
    if (mine === draws) show(screen);
  } catch (error) {
    await wording;
    if (mine === draws) showFailure(error);
  }
}

function failure(error: unknown) {
  return (
    <>
      <Heading title={t.pages.failedTitle} />
      <Note kind="error">{explainToOperator(error).message}</Note>
    </>
  );
}

addEventListener(RERENDER_EVENT, draw);
addEventListener("popstate", draw);
// The Back button would otherwise restore users' data after a sign-out.
addEventListener("pageshow", (event) => event.persisted && draw());
client.subscribe(({ otherTab }) => otherTab && draw());
draw();
