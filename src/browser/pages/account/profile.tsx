import { LANGUAGES, pickLanguage } from "../../../protocol/language.ts";
import { Field } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { type Choice, Select } from "../form/select.tsx";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import type { SectionProps } from "./overview.ts";
import { Section } from "./parts.tsx";

export function Profile({ account: { user }, reload }: SectionProps) {
  async function save(value: Values): Promise<string> {
    await client.updateProfile({ name: value("name").trim(), locale: value("locale"), timezone: value("timezone") });
    await reload();
    return t.account.saved;
  }

  // A stored tag such as de-AT stands for its language, so that saving does not lose the region.
  const languages = LANGUAGES.map((language): Choice => {
    const name = new Intl.DisplayNames(language, { type: "language" }).of(language) ?? language;
    return [user.locale && pickLanguage([user.locale]) === language ? user.locale : language, name];
  });
  const zoneNames = new Set([user.timezone ?? "UTC", "UTC", ...Intl.supportedValuesOf("timeZone")]);
  const zones = [...zoneNames].sort().map((zone): Choice => [zone, zone.replaceAll("_", " ")]);

  return (
    <Section title={t.account.profile}>
      <Form submit={t.account.save} action={save}>
        <Field name="name" label={t.pages.name} value={user.name ?? ""} autocomplete="name" maxlength={100} optional />
        <div class="pair">
          <Select
            name="locale"
            label={t.account.language}
            value={user.locale}
            none={t.account.browserLanguage}
            choices={languages}
          />
          <Select
            name="timezone"
            label={t.account.timezone}
            value={user.timezone}
            none={t.account.notSet}
            choices={zones}
          />
        </div>
      </Form>
    </Section>
  );
}
