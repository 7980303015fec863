/** What acts for a user without being a sign-in, and ends whenever they are signed out everywhere. */
import type { ApiKey, App } from "../../client/index.ts";
import { GivenName } from "../consent/given-name.tsx";
import { client, config } from "../shell/site.ts";
import { access } from "../shell/texts.ts";

export interface Delegated {
  apps: App[];
  keys: ApiKey[];
}

export const NOTHING_DELEGATED: Delegated = { apps: [], keys: [] };

export async function loadDelegated(): Promise<Delegated> {
  const { oauth, apiKeys } = config.features;
  const [apps, keys] = await Promise.all([oauth ? client.apps() : [], apiKeys ? client.keys() : []]);
  return { apps, keys };
}

/** Names them, before a change that ends them. */
export function WillEnd({ apps, keys }: Delegated) {
  if (apps.length + keys.length === 0) return null;
  return (
    <div class="note caution will-end">
      <Names intro={access.endsApps} entries={apps} />
      <Names intro={access.endsKeys} entries={keys} />
    </div>
  );
}

function Names({ intro, entries }: { intro: string; entries: { id: string; name: string }[] }) {
  if (entries.length === 0) return null;
  return (
    <div>
      <p>{intro}</p>
      <ul>
        {entries.map(({ id, name }) => (
          <li key={id}>
            <GivenName name={name} />
          </li>
        ))}
      </ul>
    </div>
  );
}
