import type { Passkey } from "../../client/index.ts";
import { Field } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { client, config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import type { SectionProps } from "./overview.ts";
import { InlineForm, Row, Section } from "./parts.tsx";

export function Passkeys(props: SectionProps & { reviewing?: boolean }) {
  const { passkeys } = props.account;
  const canAdd = config.features.passkeys && !props.reviewing;
  if (!canAdd && passkeys.length === 0) return null;

  async function add(value: Values): Promise<void> {
    await client.addPasskey({ name: value("name").trim() || undefined });
    await props.reload();
  }

  return (
    <Section title={t.account.passkeys} intro={t.account.passkeysIntro}>
      <ul class="rows">
        {passkeys.map((passkey) => (
          <PasskeyRow key={passkey.id} passkey={passkey} {...props} />
        ))}
      </ul>
      {canAdd && (
        <InlineForm opener={t.account.addPasskey} submit={t.account.createPasskey} action={add}>
          <Field name="name" label={t.account.passkeyName} autocomplete="off" maxlength={60} optional />
        </InlineForm>
      )}
    </Section>
  );
}

function PasskeyRow({ passkey, account, reload }: SectionProps & { passkey: Passkey }) {
  const { id, name, createdAt, lastUsedAt } = passkey;
  const { added, lastUsed, rename, remove } = t.account;
  const at = (time: string): string => formatTime(time, account.user.timezone);
  const onRename = (value: Values): Promise<void> => client.renamePasskey(id, value("name").trim()).then(reload);
  const onRemove = (): Promise<void> => client.removePasskey(id).then(reload);
  return (
    <Row title={name} facts={[added(at(createdAt)), lastUsedAt && lastUsed(at(lastUsedAt))]}>
      <InlineForm opener={rename} label={`${rename}: ${name}`} submit={t.account.save} action={onRename}>
        <Field name="name" label={t.account.passkeyName} value={name} autocomplete="off" maxlength={60} />
      </InlineForm>
      <InlineForm opener={remove} label={`${remove}: ${name}`} submit={remove} look="danger" action={onRemove}>
        <p>{t.account.removePasskeyWarning}</p>
      </InlineForm>
    </Row>
  );
}
