import { useState } from "hono/jsx/dom";
import type { OAuthClient } from "../../../protocol/oauth-shapes.ts";
import { Row, Section } from "../../pages/account/parts.tsx";
import { Heading } from "../../pages/shell/screen.tsx";
import { t } from "../../pages/shell/texts.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { Credentials, type Issued, NewClient } from "../oauth/new-client.tsx";
import { Check, Confirm } from "../parts/controls.tsx";
import { List, type Listing, listing } from "../parts/list.tsx";
import { admin } from "../shell/admin.ts";
import { untilDone } from "../shell/change.ts";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

export const clients = defineView(
  () => listing("clients", (cursor) => admin.clients({ cursor })),
  (found) => (
    <>
      <Heading title={w.tabs.clients} />
      <div class="card parts">
        <Clients found={found} />
        <Section title={w.clients.signingKey} intro={w.clients.signingKeyIntro}>
          <Confirm
            verb={w.clients.rotateKey}
            warning={w.clients.rotateKeyWarning}
            call={(value) => admin.rotateSigningKey({ withdraw: value("withdraw") !== "" })}
            success={w.clients.keyRotated}
          >
            <Check name="withdraw" label={w.clients.withdrawKeys} />
          </Confirm>
        </Section>
      </div>
    </>
  ),
);

function Clients({ found }: { found: Listing<OAuthClient> }) {
  const [issued, setIssued] = useState<Issued | undefined>(undefined);
  const row = (client: OAuthClient) => <ClientRow key={client.clientId} client={client} onIssued={setIssued} />;
  return (
    <Section title={w.clients.title} intro={w.clients.intro}>
      <List of={found} empty={w.clients.none} row={row} />
      {issued ? (
        <Credentials issued={issued} onDone={() => setIssued(undefined)} />
      ) : (
        <NewClient onIssued={setIssued} />
      )}
    </Section>
  );
}

function ClientRow({ client, onIssued }: { client: OAuthClient; onIssued(issued: Issued): void }) {
  const { clientId, name, source, redirectUris, confidential, firstParty, deviceFlow, removing } = client;
  const { sources, kinds } = w.clients;
  const traits = [
    sources[source],
    confidential ? kinds.confidential : kinds.public,
    ...(firstParty ? [kinds.firstParty] : []),
    ...(deviceFlow ? [kinds.deviceFlow] : []),
  ];
  const rotate = async () => onIssued({ name, ...(await admin.rotateClient(clientId)) });
  return (
    <Row title={<UntrustedName name={name} />} rights={traits} facts={[clientId, ...redirectUris]}>
      {removing && <span class="badge caution">{w.clients.removing}</span>}
      {confidential && !removing && (
        <Confirm key="rotate" verb={w.clients.rotate} subject={name} warning={w.clients.rotateWarning} call={rotate} />
      )}
      <Confirm
        key="remove"
        verb={t.account.remove}
        subject={name}
        warning={w.clients.removeWarning}
        call={() => untilDone(() => admin.removeClient(clientId))}
      />
    </Row>
  );
}
