import type { PropsWithChildren } from "hono/jsx/dom";
import { ActionButton } from "../form/button.tsx";
import { isRememberChecked } from "../form/fields.tsx";
import { nextUrl } from "../shell/navigate.ts";
import { client, config } from "../shell/site.ts";
import { getStored, setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";

/** Redirects to a provider. If the login fails, the finish page goes back to `returnTo`, which shows the error. */
export function redirectToProvider(url: string, returnTo: string): Promise<never> {
  setStored("trip", returnTo);
  location.assign(url);
  return new Promise(() => {});
}

interface Props {
  /** The page that shows the error if the provider login fails. */
  returnTo: string;
  next?: string;
}

/** Adds a "Last used" badge if this browser last signed in with `method`, which is a session's `method` value. */
export function SignInMethod({ method, children }: PropsWithChildren<{ method: string }>) {
  return (
    <div class="way">
      {children}
      {getStored("last") === method && <span class="last-used">{t.pages.lastUsed}</span>}
    </div>
  );
}

export function Divider({ text = t.pages.or }: { text?: string }) {
  return config.providers.length > 0 ? <p class="divider">{text}</p> : null;
}

/** A button for each provider. */
export function Providers({ returnTo, next = nextUrl() }: Props) {
  async function start(provider: string): Promise<never> {
    const url = await client.startProviderLogin({ provider, next, remember: isRememberChecked() });
    // Keep a pending emailed link in this tab's storage. Putting it in `next` would reveal it to the server.
    return redirectToProvider(url, returnTo + location.hash);
  }

  if (config.providers.length === 0) return null;
  return (
    <div class="ways">
      {config.providers.map(({ id, name }) => (
        <SignInMethod key={id} method={`openid:${id}`}>
          <ActionButton icon={id} action={() => start(id)}>
            {t.pages.continueWith(name)}
          </ActionButton>
        </SignInMethod>
      ))}
    </div>
  );
}
