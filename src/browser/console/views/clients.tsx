import { useState } from "hono/jsx/dom";
import type { OAuthClient } from "../../../protocol/oauth-shapes.ts";
import { Row, Section } from "../../pages/account/parts.tsx";
import { Heading } from "../../pages/shell/screen.tsx";
import { t } from "../../pages/shell/texts.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { Credentials, type IssuedCredentials, NewClient } from "../oauth/new-client.tsx";
import { Checkbox, ConfirmButton } from "../parts/controls.tsx";
import { List, type Listing, loadListing } from "../parts/list.tsx";
import { repeatUntilFinished } from "../shell/actions.ts";
import { admin } from "../shell/admin.ts";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

export const clients = defineView(
  () => loadListing("clients", (cursor) => admin.clients({ cursor })),
  (listing) => (
    <>
      <Heading title={w.tabs.clients} />
      <div class="card parts">
        <Clients listing={listing} />
        <Section title={w.clients.signingKey} intro={w.clients.signingKeyIntro}>
          <ConfirmButton
            verb={w.clients.rotateKey}
            warning={w.clients.rotateKeyWarning}
            call={(value) => admin.rotateSigningKey({ withdraw: value("withdraw") !== "" })}
            success={w.clients.keyRotated}
          >
            <Checkbox name="withdraw" label={w.clients.withdrawKeys} />
          </ConfirmButton>
        </Section>
      </div>
    </>
  ),
);

function Clients({ listing }: { listing: Listing<OAuthClient> }) {
  const [issued, setIssued] = useState<IssuedCredentials | undefined>(undefined);
  const row = (client: OAuthClient) => <ClientRow key={client.clientId} client={client} onIssued={setIssued} />;
  return (
    <Section title={w.clients.title} intro={w.clients.intro}>
      <List listing={listing} empty={w.clients.none} row={row} />
      {issued ? (
        <Credentials issued={issued} onDone={() => setIssued(undefined)} />
      ) : (
        <NewClient onIssued={setIssued} />
      )}
    </Section>
  );
}

function ClientRow({ client, onIssued }: { client: OAuthClient; onIssued(issued: IssuedCredentials): void }) {
  const { clientId, name, source, redirectUris, confidential, firstParty, deviceFlow, removing } = client;
  const { sources, kinds } = w.clients;
  const traits = [sources[source], confidential ? kinds.confidential : kinds.public];
  if (firstParty) traits.push(kinds.firstParty);
  if (deviceFlow) traits.push(kinds.deviceFlow);
  const rotate = async () => onIssued({ name, ...(await admin.rotateClient(clientId)) });
  return (
    <Row title={<UntrustedName name={name} />} rights={traits} facts={[clientId, ...redirectUris]}>
      {removing && <span class="badge caution">{w.clients.removing}</span>}
      {confidential && !removing && (
        <ConfirmButton
          key="rotate"
          verb={w.clients.rotate}
          subject={name}
          warning={w.clients.rotateWarning}
          call={rotate}
        />
      )}
      <ConfirmButton
        key="remove"
        verb={t.account.remove}
        subject={name}
        warning={w.clients.removeWarning}
        call={() => repeatUntilFinished(() => admin.removeClient(clientId))}
      />
    </Row>
  );
}
