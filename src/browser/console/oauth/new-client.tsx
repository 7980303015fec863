import { useEffect, useRef } from "hono/jsx/dom";
import type { ClientCredentials } from "../../../protocol/oauth-shapes.ts";
import { InlineForm } from "../../pages/account/parts.tsx";
import { Button } from "../../pages/form/button.tsx";
import type { Values } from "../../pages/form/form.tsx";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { Check, Input, wordsIn } from "../parts/controls.tsx";
import { admin } from "../shell/admin.ts";
import { change } from "../shell/change.ts";
import { w } from "../shell/wording.ts";

export type Issued = ClientCredentials & { name: string };

export function NewClient({ onIssued }: { onIssued(issued: Issued): void }) {
  async function add(value: Values): Promise<void> {
    const credentials = await admin.addClient({
      name: value("name"),
      redirectUris: wordsIn(value("redirectUris")),
      postLogoutRedirectUris: wordsIn(value("postLogoutRedirectUris")),
      confidential: value("confidential") !== "",
      firstParty: value("firstParty") !== "",
      deviceFlow: value("deviceFlow") !== "",
    });
    onIssued({ name: value("name"), ...credentials });
  }
  return (
    <InlineForm opener={w.clients.new} submit={w.clients.add} action={change(add)}>
      <Input name="name" label={w.name} />
      <Input name="redirectUris" label={w.clients.redirectUris} optional hint={<p>{w.clients.urisHint}</p>} />
      <Input name="postLogoutRedirectUris" label={w.clients.postLogoutRedirectUris} optional />
      <Check name="confidential" label={w.clients.confidential} />
      <Check name="firstParty" label={w.clients.firstParty} />
      <Check name="deviceFlow" label={w.clients.deviceFlow} checked />
    </InlineForm>
  );
}

/** The secret exists only in the reply that made it. */
export function Credentials({ issued, onDone }: { issued: Issued; onDone(): void }) {
  const { name, clientId, clientSecret } = issued;
  const intro = useRef<HTMLParagraphElement>(null);
  // The form that led here may be far up the list.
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
