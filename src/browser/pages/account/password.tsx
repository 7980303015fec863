import { HiddenUsername } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { NewPasswordField } from "../form/new-password.tsx";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { RevocationWarning } from "./delegated.tsx";
import type { SectionProps } from "./overview.ts";
import { CurrentPassword, InlineForm, Section } from "./parts.tsx";

export function Password({ account: { user, hasPassword }, delegated, reload }: SectionProps) {
  async function change(value: Values): Promise<string> {
    await client.changePassword({ currentPassword: value("currentPassword"), password: value("password") });
    await reload();
    return t.account.passwordSaved;
  }

  const opener = hasPassword ? t.account.changePassword : t.account.setPassword;
  return (
    <Section title={t.pages.password} intro={hasPassword ? t.account.hasPassword : t.account.noPassword}>
      <InlineForm opener={opener} submit={t.pages.savePassword} action={change}>
        <HiddenUsername email={user.email} />
        {hasPassword && <CurrentPassword />}
        <NewPasswordField label={t.pages.newPassword} email={user.email} />
        <RevocationWarning {...delegated} />
      </InlineForm>
    </Section>
  );
}
