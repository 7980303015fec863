/** The apps and API keys that act for a user. They are revoked whenever the user is signed out everywhere. */
import type { ApiKey, App } from "../../client/index.ts";
import { client, config } from "../shell/site.ts";
import { accessTexts } from "../shell/texts.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";

export interface DelegatedAccess {
  apps: App[];
  keys: ApiKey[];
}

export const NO_DELEGATED_ACCESS: DelegatedAccess = { apps: [], keys: [] };

export async function loadDelegatedAccess(): Promise<DelegatedAccess> {
  const { oauth, apiKeys } = config.features;
  const [apps, keys] = await Promise.all([oauth ? client.apps() : [], apiKeys ? client.keys() : []]);
  return { apps, keys };
}

/** Lists the apps and API keys that a change will revoke. */
export function RevocationWarning({ apps, keys }: DelegatedAccess) {
  if (apps.length + keys.length === 0) return null;
  return (
    <div class="note caution will-end">
      <NameList intro={accessTexts.endsApps} entries={apps} />
      <NameList intro={accessTexts.endsKeys} entries={keys} />
    </div>
  );
}

function NameList({ intro, entries }: { intro: string; entries: { id: string; name: string }[] }) {
  if (entries.length === 0) return null;
  return (
    <div>
      <p>{intro}</p>
      <ul>
        {entries.map(({ id, name }) => (
          <li key={id}>
            <UntrustedName name={name} />
          </li>
        ))}
      </ul>
    </div>
  );
}
