import { ActionButton } from "../form/button.tsx";
import { jot } from "../shell/jot.ts";
import { go, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { WillEnd } from "./delegated.tsx";
import { download } from "./download.ts";
import { OrgsAtDeletion } from "./orgs.tsx";
import type { SectionProps } from "./overview.ts";
import { Drawer, Section } from "./parts.tsx";

export function Data({ account, delegated, orgs }: SectionProps) {
  const { emailVerified } = account.user;
  return (
    <Section title={t.account.data} intro={emailVerified ? t.account.dataIntro : undefined}>
      <div class="buttons">
        {emailVerified && <ActionButton action={exportData}>{t.account.export}</ActionButton>}
        <Drawer opener={t.account.delete} submit={t.account.deleteForGood} look="danger" action={deleteAccount}>
          <p>{t.account.deleteWarning}</p>
          <OrgsAtDeletion orgs={orgs} />
          <WillEnd {...delegated} />
        </Drawer>
      </div>
    </Section>
  );
}

async function exportData(): Promise<void> {
  download("account.json", "application/json", JSON.stringify(await client.exportAccount(), null, 2));
}

async function deleteAccount(): Promise<never> {
  await client.deleteAccount();
  jot("last", null);
  return go(pageUrl("login", { notice: "deleted" }));
}
