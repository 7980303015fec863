import { useLayoutEffect, useRef } from "hono/jsx/dom";
import type { NewApiKey, OwnOrg } from "../../client/index.ts";
import { scopeText } from "../consent/labels.tsx";
import { ActionButton, Button } from "../form/button.tsx";
import { Field } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { Select } from "../form/select.tsx";
import { FormError } from "../shell/errors.ts";
import { client, config } from "../shell/site.ts";
import { accessTexts, orgTexts, t } from "../shell/texts.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";
import { InlineForm } from "./parts.tsx";

const EXPIRY_DAYS = [7, 30, 90, 365];
const DEFAULT_EXPIRY_DAYS = 90;

export function NewKey({ orgs, onCreated }: { orgs: OwnOrg[]; onCreated(created: NewApiKey): Promise<void> }) {
  const offered = [...Object.keys(config.scopes ?? {}), "email", "profile"];

  async function create(value: Values): Promise<void> {
    const name = value("name").trim();
    if (!name) throw new FormError(t.pages.required, "name");
    const scopes = offered.filter((scope) => value(`scope ${scope}`));
    await onCreated(
      await client.createKey({ name, scopes, org: value("org") || undefined, expiresInDays: Number(value("days")) }),
    );
  }

  return (
    <InlineForm opener={accessTexts.newKey} submit={accessTexts.createKey} action={create}>
      <div class="pair">
        <Field name="name" label={accessTexts.keyName} autocomplete="off" maxlength={60} />
        <Select
          name="days"
          label={accessTexts.keyExpiry}
          value={String(DEFAULT_EXPIRY_DAYS)}
          choices={EXPIRY_DAYS.map((days) => [String(days), accessTexts.days(days)])}
        />
      </div>
      {orgs.length > 0 && (
        <Select
          name="org"
          label={orgTexts.keyOrg}
          none={orgTexts.keyAnyOrg}
          choices={orgs.map(({ id, name, slug }) => [id, `${name} (${slug})`])}
        />
      )}
      <fieldset>
        <legend>{accessTexts.keyScopes}</legend>
        {offered.map((scope) => (
          <label class="check">
            <input type="checkbox" name={`scope ${scope}`} /> {scopeText(scope)}
          </label>
        ))}
      </fieldset>
    </InlineForm>
  );
}

export function NewKeyToken({ created: { name, token }, onDone }: { created: NewApiKey; onDone(): void }) {
  const intro = useRef<HTMLParagraphElement>(null);
  // Take the focus, because the form that had it has been removed.
  useLayoutEffect(() => intro.current?.focus(), []);

  async function copy(): Promise<string> {
    await navigator.clipboard.writeText(token).catch(() => Promise.reject(new FormError(accessTexts.copyFailed)));
    return accessTexts.copied;
  }

  return (
    <div class="stack shown-once">
      <p ref={intro} tabindex={-1}>
        <strong class="own-line">
          <UntrustedName name={name} />
        </strong>{" "}
        {accessTexts.tokenIntro}
      </p>
      <code class="token">{token}</code>
      <div class="buttons">
        <ActionButton look="primary" action={copy}>
          {accessTexts.copy}
        </ActionButton>
        <Button onClick={onDone}>{accessTexts.tokenSaved}</Button>
      </div>
    </div>
  );
}
