import { parseUrl } from "../../../protocol/url.ts";
import { clientError } from "../../client/error.ts";
import { Screen, show } from "../shell/screen.tsx";
import { accessTexts } from "../shell/texts.ts";

/** The Worker refuses these as redirect URIs. One that got past it would run or show in this origin's name. */
const FORBIDDEN_SCHEMES = /^(?:javascript|vbscript|data|blob|file|filesystem|about|view-source):$/;

/** Takes an answer to its app. The promise never settles, so that whatever waits for it stays busy. */
export async function redirectToClient(target: string | undefined): Promise<never> {
  const url = parseUrl(target ?? "");
  if (!url || FORBIDDEN_SCHEMES.test(url.protocol)) throw clientError("unexpected_reply");
  // An app's own scheme leaves this page open, and a browser may want a click before it starts the app.
  if (!/^https?:$/.test(url.protocol)) {
    show(
      <Screen title={accessTexts.leftTitle}>
        <p>{accessTexts.left}</p>
        <a class="button" href={url.href}>
          {accessTexts.openApp}
        </a>
      </Screen>,
    );
  }
  location.replace(url);
  return new Promise(() => {});
}
