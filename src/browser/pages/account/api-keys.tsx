import { useState } from "hono/jsx/dom";
import type { ApiKey, NewApiKey } from "../../client/index.ts";
import { scopeText } from "../consent/labels.tsx";
import { client, config } from "../shell/site.ts";
import { accessTexts, orgTexts, t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";
import { NewKey, NewKeyToken } from "./new-key.tsx";
import type { SectionProps } from "./overview.ts";
import { InlineForm, Row, Section } from "./parts.tsx";

export function ApiKeys(props: SectionProps) {
  const [created, setCreated] = useState<NewApiKey | undefined>(undefined);
  if (!config.features.apiKeys) return null;

  // The token is returned only once, so show it before the reload, which could fail.
  async function showToken(apiKey: NewApiKey): Promise<void> {
    setCreated(apiKey);
    await props.reload();
  }

  return (
    <Section title={accessTexts.keys} intro={accessTexts.keysIntro}>
      <ul class="rows">
        {props.delegated.keys.map((apiKey) => (
          <KeyRow key={apiKey.id} apiKey={apiKey} {...props} />
        ))}
      </ul>
      {created ? (
        <NewKeyToken created={created} onDone={() => setCreated(undefined)} />
      ) : (
        <NewKey orgs={props.orgs} onCreated={showToken} />
      )}
    </Section>
  );
}

function KeyRow({ apiKey, account, orgs, reload }: SectionProps & { apiKey: ApiKey }) {
  const { id, name, scopes, createdAt, expiresAt, lastUsedAt } = apiKey;
  const { added, lastUsed, remove } = t.account;
  const at = (time: string): string => formatTime(time, account.user.timezone);
  const use = lastUsedAt ? lastUsed(at(lastUsedAt)) : accessTexts.neverUsed;
  const facts = [added(at(createdAt)), accessTexts.expires(at(expiresAt)), use];
  const onRemove = (): Promise<void> => client.removeKey(id).finally(reload);
  const title = (
    <>
      <UntrustedName name={name} />
      {apiKey.org && (
        <span class="own-line small">
          {orgTexts.keyOnlyFor}: <UntrustedName name={orgs.find((org) => org.id === apiKey.org)?.name ?? apiKey.org} />
        </span>
      )}
    </>
  );
  return (
    <Row title={title} facts={facts} rights={scopes.map(scopeText)}>
      <InlineForm opener={remove} label={`${remove}: ${name}`} submit={remove} look="danger" action={onRemove}>
        <p>{accessTexts.removeKeyWarning}</p>
      </InlineForm>
    </Row>
  );
}
