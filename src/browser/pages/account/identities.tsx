import { displayEmail } from "../../../protocol/display-email.ts";
import { ActionButton } from "../form/button.tsx";
import { pageUrl } from "../shell/navigate.ts";
import { client, config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import { redirectToProvider } from "../signin/providers.tsx";
import { providerName } from "./labels.ts";
import type { SectionProps } from "./overview.ts";
import { Row, Section } from "./parts.tsx";

export function Identities({
  account: { user, identities },
  reload,
  reviewing,
}: SectionProps & { reviewing?: boolean }) {
  const { link, unlink, added } = t.account;
  const unlinked = config.providers.filter(
    ({ id }) => !reviewing && !identities.some(({ provider }) => provider === id),
  );
  if (identities.length + unlinked.length === 0) return null;

  async function start(provider: string): Promise<never> {
    const here = pageUrl("account/security");
    return redirectToProvider(await client.startProviderLink({ provider, next: here }), here);
  }

  return (
    <Section title={t.account.providers}>
      <ul class="rows">
        {identities.map(({ provider, subject, email, createdAt }) => (
          <Row
            key={`${provider} ${subject}`}
            title={providerName(provider)}
            facts={[email && displayEmail(email), added(formatTime(createdAt, user.timezone))]}
          >
            <ActionButton
              label={`${unlink}: ${providerName(provider)}`}
              action={() => client.unlinkProvider(provider).then(reload)}
            >
              {unlink}
            </ActionButton>
          </Row>
        ))}
        {unlinked.map(({ id, name }) => (
          <Row key={id} title={name} facts={[t.account.notLinked]}>
            <ActionButton label={`${link}: ${name}`} action={() => start(id)}>
              {link}
            </ActionButton>
          </Row>
        ))}
      </ul>
    </Section>
  );
}
