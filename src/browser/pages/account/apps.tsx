import type { App } from "../../client/index.ts";
import { scopeText, UnverifiedBadge } from "../consent/labels.tsx";
import { client, config } from "../shell/site.ts";
import { accessTexts, t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";
import type { SectionProps } from "./overview.ts";
import { InlineForm, Row, Section } from "./parts.tsx";

export function Apps(props: SectionProps) {
  if (!config.features.oauth) return null;
  const { apps } = props.delegated;
  return (
    <Section title={accessTexts.apps} intro={apps.length > 0 ? accessTexts.appsIntro : accessTexts.noApps}>
      <ul class="rows">
        {apps.map((app) => (
          <AppRow key={app.id} app={app} {...props} />
        ))}
      </ul>
    </Section>
  );
}

function AppRow({ app, account, reload }: SectionProps & { app: App }) {
  const { id, name, verified, host, scopes, resources, createdAt, lastUsedAt } = app;
  const { allowed, endAccess, endAccessWarning } = accessTexts;
  const at = (time: string): string => formatTime(time, account.user.timezone);
  const title = (
    <>
      <UntrustedName name={name} /> {!verified && <UnverifiedBadge />}
    </>
  );
  const facts = [host, allowed(at(createdAt)), lastUsedAt && t.account.lastUsed(at(lastUsedAt))];
  const end = (): Promise<void> => client.removeApp(id).finally(reload);
  return (
    <Row title={title} facts={facts} rights={[...scopes.map(scopeText), ...resources]}>
      <InlineForm opener={endAccess} label={`${endAccess}: ${name}`} submit={endAccess} look="danger" action={end}>
        <p>{endAccessWarning}</p>
      </InlineForm>
    </Row>
  );
}
