import { ActionButton } from "../form/button.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import { RevocationWarning } from "./delegated.tsx";
import { reasonText } from "./labels.ts";
import type { SectionProps } from "./overview.ts";
import { InlineForm, Row, Section } from "./parts.tsx";

export function Sessions({ account, sessions, delegated, reload }: SectionProps) {
  const { signOut, signOutEverywhere: everywhere, lastUsed, thisDevice, unknownDevice } = t.account;
  return (
    <Section title={t.account.sessions}>
      <ul class="rows">
        {sessions.map(({ handle, device, method, ip, lastUsedAt, current }) => {
          const name = device || unknownDevice;
          const facts = [reasonText(method), ip, lastUsed(formatTime(lastUsedAt, account.user.timezone))];
          return (
            <Row key={handle} title={name} facts={facts}>
              {current ? (
                <span class="badge">{thisDevice}</span>
              ) : (
                <ActionButton label={`${signOut}: ${name}`} action={() => client.endSession(handle).finally(reload)}>
                  {signOut}
                </ActionButton>
              )}
            </Row>
          );
        })}
      </ul>
      {delegated.apps.length + delegated.keys.length > 0 ? (
        <InlineForm opener={everywhere} submit={everywhere} action={signOutEverywhere}>
          <RevocationWarning {...delegated} />
        </InlineForm>
      ) : (
        <ActionButton action={signOutEverywhere}>{everywhere}</ActionButton>
      )}
    </Section>
  );
}

async function signOutEverywhere(): Promise<never> {
  await client.logoutEverywhere();
  return navigate(pageUrl("login", { notice: "signedOut" }));
}
