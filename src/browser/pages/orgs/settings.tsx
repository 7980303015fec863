import { Section } from "../account/parts.tsx";
import { Field, NO_AUTOCORRECT } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { client } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import type { ViewProps } from "./view.ts";
import { isFullyApplied, readName } from "./view.ts";

export function Settings({ org, reload }: ViewProps) {
  async function save(value: Values): Promise<string> {
    const [name, slug] = [readName(value), value("slug")];
    // Send only the edited fields, so that another admin's change to the other field is not overwritten.
    const change = { name: name === org.name ? undefined : name, slug: slug === org.slug ? undefined : slug };
    const isDone = await isFullyApplied(client.updateOrg({ org: org.id, ...change }));
    await reload();
    return isDone ? t.account.saved : t.reasons.goesOn;
  }

  const hint = <p>{orgTexts.slugChangeHint}</p>;
  return (
    <Section title={orgTexts.settings}>
      <Form submit={t.account.save} action={save}>
        <div class="pair">
          <Field name="name" label={t.pages.name} value={org.name} autocomplete="off" maxlength={100} />
          <Field
            name="slug"
            label={orgTexts.slug}
            value={org.slug}
            hint={hint}
            autocomplete="off"
            {...NO_AUTOCORRECT}
          />
        </div>
      </Form>
    </Section>
  );
}
