import type { PropsWithChildren } from "hono/jsx/dom";
import { ActionButton } from "../form/button.tsx";
import { isRememberChecked } from "../form/fields.tsx";
import { nextUrl } from "../shell/navigate.ts";
import { client, config } from "../shell/site.ts";
import { getStored, setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";

/** Leaves for a provider. If the trip fails, the finish page comes back to `home` to say why. */
export function redirectToProvider(url: string, home: string): Promise<never> {
  setStored("trip", home);
  location.assign(url);
  return new Promise(() => {});
}

interface Props {
  /** The page that explains a failed trip. */
  home: string;
  next?: string;
}

/** Marks the way in that this browser used last. `method` is a sign-in's. */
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
export function Providers({ home, next = nextUrl() }: Props) {
  async function start(provider: string): Promise<never> {
    const url = await client.startProviderLogin({ provider, next, remember: isRememberChecked() });
    // A mailed link that waits for this sign-in stays in the tab: `next` would show it to the server.
    return redirectToProvider(url, home + location.hash);
  }

  if (config.providers.length === 0) return null;
  return (
    <div class="ways">
      {config.providers.map(({ id, name }) => (
        <SignInMethod key={id} method={`openid:${id}`}>
          <ActionButton mark={id} action={() => start(id)}>
            {t.pages.continueWith(name)}
          </ActionButton>
        </SignInMethod>
      ))}
    </div>
  );
}
