import { Field, NO_AUTOCORRECT } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { client, config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import type { SectionProps } from "./overview.ts";
import { CurrentPassword, InlineForm, Section } from "./parts.tsx";

export function Username({ account: { user, hasPassword }, reload }: SectionProps) {
  if (!config.features.usernames) return null;

  async function save(value: Values): Promise<string> {
    await client.setUsername({ username: value("username"), currentPassword: value("currentPassword") });
    await reload();
    return t.account.saved;
  }

  const { username, noUsername, setUsername, changeUsername, removeUsername, usernameHint } = t.account;
  const remove = (): Promise<void> => client.removeUsername().then(reload);
  return (
    <Section title={username} intro={user.username ?? noUsername}>
      <div class="buttons">
        <InlineForm opener={user.username ? changeUsername : setUsername} submit={t.account.save} action={save}>
          <Field name="username" label={username} hint={<p>{usernameHint}</p>} autocomplete="off" {...NO_AUTOCORRECT} />
          {hasPassword && <CurrentPassword />}
        </InlineForm>
        {user.username && (
          <InlineForm opener={removeUsername} submit={removeUsername} look="danger" action={remove}>
            <p>{t.account.removeUsernameWarning}</p>
          </InlineForm>
        )}
      </div>
    </Section>
  );
}
