import { parseUrl } from "../../../protocol/url.ts";
import { clientError } from "../../client/error.ts";
import { Screen, show } from "../shell/screen.tsx";
import { accessTexts } from "../shell/texts.ts";

/**
 * The Worker already rejects these redirect URIs. If one got through, it would run or display content as this origin.
 */
const FORBIDDEN_SCHEMES = /^(?:javascript|vbscript|data|blob|file|filesystem|about|view-source):$/;

/**
 * Redirects to the OAuth client with the result. The promise never settles, so the button that awaits it stays busy.
 */
export async function redirectToClient(target: string | undefined): Promise<never> {
  const url = parseUrl(target ?? "");
  if (!url || FORBIDDEN_SCHEMES.test(url.protocol)) throw clientError("unexpected_reply");
  // A custom scheme leaves this page open, and the browser may require a click before it starts the app.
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
