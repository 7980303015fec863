import { ActionButton } from "../form/button.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { RevocationWarning } from "./delegated.tsx";
import { download } from "./download.ts";
import { OrgDeletionWarning } from "./orgs.tsx";
import type { SectionProps } from "./overview.ts";
import { InlineForm, Section } from "./parts.tsx";

export function Data({ account, delegated, orgs }: SectionProps) {
  const { emailVerified } = account.user;
  return (
    <Section title={t.account.data} intro={emailVerified ? t.account.dataIntro : undefined}>
      <div class="buttons">
        {emailVerified && <ActionButton action={exportData}>{t.account.export}</ActionButton>}
        <InlineForm opener={t.account.delete} submit={t.account.deleteForGood} look="danger" action={deleteAccount}>
          <p>{t.account.deleteWarning}</p>
          <OrgDeletionWarning orgs={orgs} />
          <RevocationWarning {...delegated} />
        </InlineForm>
      </div>
    </Section>
  );
}

async function exportData(): Promise<void> {
  download("account.json", "application/json", JSON.stringify(await client.exportAccount(), null, 2));
}

async function deleteAccount(): Promise<never> {
  await client.deleteAccount();
  setStored("last", null);
  return navigate(pageUrl("login", { notice: "deleted" }));
}
