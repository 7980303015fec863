import { Section } from "../../pages/account/parts.tsx";
import { Heading } from "../../pages/shell/screen.tsx";
import { eventRow } from "../parts/event.tsx";
import { List, loadListing } from "../parts/list.tsx";
import { admin } from "../shell/admin.ts";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

async function load() {
  const failures = (type: "mail_failed" | "webhook_failed") =>
    loadListing("events", (cursor) => admin.events({ type, cursor, limit: 20 }));
  const [mail, webhooks] = await Promise.all([failures("mail_failed"), failures("webhook_failed")]);
  return { mail, webhooks };
}

export const delivery = defineView(load, ({ mail, webhooks }) => (
  <>
    <Heading title={w.tabs.delivery} />
    <div class="card parts">
      <Section title={w.delivery.mail}>
        <List listing={mail} empty={w.delivery.noMail} row={eventRow} />
      </Section>
      <Section title={w.delivery.webhooks} intro={webhooks.items.length > 0 ? w.delivery.webhooksIntro : undefined}>
        <List listing={webhooks} empty={w.delivery.noWebhooks} row={eventRow} />
      </Section>
    </div>
  </>
));
