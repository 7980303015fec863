import { useLayoutEffect, useRef } from "hono/jsx/dom";
import type { NewApiKey, OwnOrg } from "../../client/index.ts";
import { GivenName } from "../consent/given-name.tsx";
import { scopeText } from "../consent/scopes.ts";
import { ActionButton, Button } from "../form/button.tsx";
import { Field } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { Select } from "../form/select.tsx";
import { Objection } from "../shell/explain.ts";
import { client, config } from "../shell/site.ts";
import { access, orgTexts, t } from "../shell/texts.ts";
import { Drawer } from "./parts.tsx";

const DAYS = [7, 30, 90, 365];
const USUAL_DAYS = 90;

export function NewKey({ orgs, onMade }: { orgs: OwnOrg[]; onMade(made: NewApiKey): Promise<void> }) {
  const offered = [...Object.keys(config.scopes ?? {}), "email", "profile"];

  async function create(value: Values): Promise<void> {
    const name = value("name").trim();
    if (!name) throw new Objection(t.pages.required, "name");
    const scopes = offered.filter((scope) => value(`scope ${scope}`));
    await onMade(
      await client.createKey({ name, scopes, org: value("org") || undefined, expiresInDays: Number(value("days")) }),
    );
  }

  return (
    <Drawer opener={access.newKey} submit={access.createKey} action={create}>
      <div class="pair">
        <Field name="name" label={access.keyName} autocomplete="off" maxlength={60} />
        <Select
          name="days"
          label={access.keyExpiry}
          value={String(USUAL_DAYS)}
          choices={DAYS.map((days) => [String(days), access.days(days)])}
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
        <legend>{access.keyScopes}</legend>
        {offered.map((scope) => (
          <label class="check">
            <input type="checkbox" name={`scope ${scope}`} /> {scopeText(scope)}
          </label>
        ))}
      </fieldset>
    </Drawer>
  );
}

export function ShownOnce({ made: { name, token }, onDone }: { made: NewApiKey; onDone(): void }) {
  const intro = useRef<HTMLParagraphElement>(null);
  // The form that had the focus is gone.
  useLayoutEffect(() => intro.current?.focus(), []);

  async function copy(): Promise<string> {
    await navigator.clipboard.writeText(token).catch(() => Promise.reject(new Objection(access.copyFailed)));
    return access.copied;
  }

  return (
    <div class="stack shown-once">
      <p ref={intro} tabindex={-1}>
        <strong class="own-line">
          <GivenName name={name} />
        </strong>{" "}
        {access.tokenIntro}
      </p>
      <code class="token">{token}</code>
      <div class="buttons">
        <ActionButton look="primary" action={copy}>
          {access.copy}
        </ActionButton>
        <Button onClick={onDone}>{access.tokenSaved}</Button>
      </div>
    </div>
  );
}
