import { useEffect, useRef } from "hono/jsx/dom";
import type { ClientCredentials } from "../../../protocol/oauth-shapes.ts";
import { InlineForm } from "../../pages/account/parts.tsx";
import { Button } from "../../pages/form/button.tsx";
import type { Values } from "../../pages/form/form.tsx";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { Checkbox, Input, splitList } from "../parts/controls.tsx";
import { adminAction } from "../shell/actions.ts";
import { admin } from "../shell/admin.ts";
import { w } from "../shell/wording.ts";

export type IssuedCredentials = ClientCredentials & { name: string };

export function NewClient({ onIssued }: { onIssued(issued: IssuedCredentials): void }) {
  async function add(value: Values): Promise<void> {
    const credentials = await admin.addClient({
      name: value("name"),
      redirectUris: splitList(value("redirectUris")),
      postLogoutRedirectUris: splitList(value("postLogoutRedirectUris")),
      confidential: value("confidential") !== "",
      firstParty: value("firstParty") !== "",
      deviceFlow: value("deviceFlow") !== "",
    });
    onIssued({ name: value("name"), ...credentials });
  }
  return (
    <InlineForm opener={w.clients.new} submit={w.clients.add} action={adminAction(add)}>
      <Input name="name" label={w.name} />
      <Input name="redirectUris" label={w.clients.redirectUris} optional hint={<p>{w.clients.urisHint}</p>} />
      <Input name="postLogoutRedirectUris" label={w.clients.postLogoutRedirectUris} optional />
      <Checkbox name="confidential" label={w.clients.confidential} />
      <Checkbox name="firstParty" label={w.clients.firstParty} />
      <Checkbox name="deviceFlow" label={w.clients.deviceFlow} checked />
    </InlineForm>
  );
}

/** Shows a client's credentials. The API returns the secret only once. */
export function Credentials({ issued, onDone }: { issued: IssuedCredentials; onDone(): void }) {
  const { name, clientId, clientSecret } = issued;
  const intro = useRef<HTMLParagraphElement>(null);
  // The button that was pressed may be far up the list, so move the focus here.
  useEffect(() => intro.current?.focus(), [issued]);
  return (
    <div class="stack issued">
      <p ref={intro} tabindex={-1}>
        <strong class="own-line">
          <UntrustedName name={name} />
        </strong>{" "}
        {clientSecret && w.clients.secretIntro}
      </p>
      <dl class="facts">
        <div>
          <dt>{w.clients.id}</dt>
          <dd class="token">{clientId}</dd>
        </div>
        {clientSecret && (
          <div>
            <dt>{w.clients.secret}</dt>
            <dd class="token">{clientSecret}</dd>
          </div>
        )}
      </dl>
      <Button onClick={onDone}>{w.clients.saved}</Button>
    </div>
  );
}
