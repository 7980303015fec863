import type { App } from "../../client/index.ts";
import { GivenName } from "../consent/given-name.tsx";
import { scopeText } from "../consent/scopes.ts";
import { Unverified } from "../consent/unverified.tsx";
import { client, config } from "../shell/site.ts";
import { access, t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import type { SectionProps } from "./overview.ts";
import { Drawer, Row, Section } from "./parts.tsx";

export function Apps(props: SectionProps) {
  if (!config.features.oauth) return null;
  const { apps } = props.delegated;
  return (
    <Section title={access.apps} intro={apps.length > 0 ? access.appsIntro : access.noApps}>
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
  const { allowed, endAccess, endAccessWarning } = access;
  const at = (time: string): string => formatTime(time, account.user.timezone);
  const title = (
    <>
      <GivenName name={name} /> {!verified && <Unverified />}
    </>
  );
  const facts = [host, allowed(at(createdAt)), lastUsedAt && t.account.lastUsed(at(lastUsedAt))];
  const end = (): Promise<void> => client.removeApp(id).finally(reload);
  return (
    <Row title={title} facts={facts} rights={[...scopes.map(scopeText), ...resources]}>
      <Drawer opener={endAccess} label={`${endAccess}: ${name}`} submit={endAccess} look="danger" action={end}>
        <p>{endAccessWarning}</p>
      </Drawer>
    </Row>
  );
}
