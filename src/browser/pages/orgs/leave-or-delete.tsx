import { canonicalSlug } from "../../../protocol/slug.ts";
import { hasCode } from "../../client/error.ts";
import { InlineForm, Section } from "../account/parts.tsx";
import { Field, NO_AUTOCORRECT } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { FormError } from "../shell/errors.ts";
import { client } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { isFullyApplied, isOnlyOwner, redirectToList, type ViewProps } from "./view.ts";

export function LeaveOrDelete(props: ViewProps) {
  const { org, user, reload } = props;
  const [isOwner, mustStay] = [org.role === "owner", isOnlyOwner(props)];

  /** These errors mean that the page is out of date, for example after a change in another tab. */
  async function reloadAndRethrow(error: unknown): Promise<never> {
    if (hasCode(error, "not_found") || hasCode(error, "last_owner") || hasCode(error, "forbidden")) await reload();
    throw error;
  }

  async function leave(): Promise<never> {
    await client.removeMember({ org: org.id, uid: user.uid }).catch(reloadAndRethrow);
    return redirectToList("left");
  }

  async function remove(value: Values): Promise<never> {
    if (canonicalSlug(value("confirm")) !== org.slug) throw new FormError(orgTexts.notTheSlug, "confirm");
    return redirectToList(
      (await isFullyApplied(client.deleteOrg(org.id)).catch(reloadAndRethrow)) ? "deleted" : "deleting",
    );
  }

  return (
    <Section
      title={isOwner ? orgTexts.leaveOrDelete : orgTexts.leaveTitle}
      intro={mustStay ? orgTexts.onlyOwner : undefined}
    >
      <div class="buttons">
        {!mustStay && (
          <InlineForm key="leave" opener={orgTexts.leave} submit={orgTexts.leave} look="danger" action={leave}>
            <p>{orgTexts.leaveWarning}</p>
          </InlineForm>
        )}
        {isOwner && (
          <InlineForm
            key="delete"
            opener={orgTexts.delete}
            submit={t.account.deleteForGood}
            look="danger"
            action={remove}
          >
            <p>{orgTexts.deleteWarning}</p>
            <Field name="confirm" label={orgTexts.typeSlug(org.slug)} autocomplete="off" {...NO_AUTOCORRECT} />
          </InlineForm>
        )}
      </div>
    </Section>
  );
}
