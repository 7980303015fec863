import { canonicalSlug } from "../../../protocol/slug.ts";
import { hasCode } from "../../client/error.ts";
import { Drawer, Section } from "../account/parts.tsx";
import { Field, VERBATIM } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { Objection } from "../shell/explain.ts";
import { client } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { reachedAll } from "./goes-on.ts";
import { goToList, isOnlyOwner, type ViewProps } from "./view.ts";

export function Leaving(props: ViewProps) {
  const { org, user, reload } = props;
  const [isOwner, mustStay] = [org.role === "owner", isOnlyOwner(props)];

  /** A refusal means that this page is out of date, as when another tab was quicker. */
  async function catchUp(error: unknown): Promise<never> {
    if (hasCode(error, "not_found") || hasCode(error, "last_owner") || hasCode(error, "forbidden")) await reload();
    throw error;
  }

  async function leave(): Promise<never> {
    await client.removeMember({ org: org.id, uid: user.uid }).catch(catchUp);
    return goToList("left");
  }

  async function remove(value: Values): Promise<never> {
    if (canonicalSlug(value("confirm")) !== org.slug) throw new Objection(orgTexts.notTheSlug, "confirm");
    return goToList((await reachedAll(client.deleteOrg(org.id)).catch(catchUp)) ? "deleted" : "deleting");
  }

  return (
    <Section
      title={isOwner ? orgTexts.leaveOrDelete : orgTexts.leaveTitle}
      intro={mustStay ? orgTexts.onlyOwner : undefined}
    >
      <div class="buttons">
        {!mustStay && (
          <Drawer key="leave" opener={orgTexts.leave} submit={orgTexts.leave} look="danger" action={leave}>
            <p>{orgTexts.leaveWarning}</p>
          </Drawer>
        )}
        {isOwner && (
          <Drawer key="delete" opener={orgTexts.delete} submit={t.account.deleteForGood} look="danger" action={remove}>
            <p>{orgTexts.deleteWarning}</p>
            <Field name="confirm" label={orgTexts.typeSlug(org.slug)} autocomplete="off" {...VERBATIM} />
          </Drawer>
        )}
      </div>
    </Section>
  );
}
