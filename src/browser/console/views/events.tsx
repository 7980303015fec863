import { BY_ADMIN_TOKEN, EVENT_TYPES } from "../../../protocol/names.ts";
import { requiredOrg } from "../../../protocol/roles.ts";
import { hasCode } from "../../client/error.ts";
import { Form, type Values } from "../../pages/form/form.tsx";
import { Select } from "../../pages/form/select.tsx";
import { FormError } from "../../pages/shell/errors.ts";
import { query } from "../../pages/shell/navigate.ts";
import { Heading } from "../../pages/shell/screen.tsx";
import { config } from "../../pages/shell/site.ts";
import { locale, t } from "../../pages/shell/texts.ts";
import { Input } from "../parts/controls.tsx";
import { eventRow } from "../parts/event.tsx";
import { List, loadListing } from "../parts/list.tsx";
import { adminAction } from "../shell/actions.ts";
import { admin, findUid } from "../shell/admin.ts";
import { viewUrl, visit } from "../shell/route.tsx";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

const FIELDS = ["type", "uid", "by", "org", "until"] as const;

/** The URL holds what the operator typed, such as an email address. This converts it to the ids that the API takes. */
async function resolveFilter(readField: (name: string) => string | undefined) {
  const [type, uid, by, org, until] = FIELDS.map((name) => readField(name)?.trim());
  if (until && !/^\d{4}-\d\d-\d\d$/.test(until)) throw new FormError(w.fieldRules.until, "until");
  return {
    type: EVENT_TYPES.find((each) => each === type),
    uid: uid && (await findUid(uid, "uid")),
    by: by && (by.toUpperCase() === BY_ADMIN_TOKEN ? by : await findUid(by, "by")),
    org: org && (await findOrgId(org)),
    until,
  };
}

/** If no organisation is listing, the input is used as the id, because a deleted organisation still has events. */
async function findOrgId(input: string): Promise<string> {
  const slugOrId = requiredOrg({ org: input });
  try {
    return slugOrId ? (await admin.org(slugOrId)).id : input;
  } catch (error) {
    if (hasCode(error, "not_found")) return input;
    throw error;
  }
}

async function load() {
  const filter = await resolveFilter(query);
  return loadListing("events", (cursor) => admin.events({ ...filter, cursor }));
}

async function applyFilter(value: Values): Promise<void> {
  // Resolve the filter before navigating, so that an unknown email address is reported beside its field.
  await resolveFilter(value);
  await visit(viewUrl("events", Object.fromEntries(FIELDS.map((name) => [name, value(name)]))));
}

export const events = defineView(load, (listing) => {
  const types = EVENT_TYPES.map((type) => [type, t.events[type]] as const).sort(([, a], [, b]) =>
    a.localeCompare(b, locale),
  );
  const field = (name: string) => ({ name, value: query(name), required: false });
  return (
    <>
      <Heading title={w.tabs.events} />
      <search class="filters many">
        <Form submit={w.events.filter} action={adminAction(applyFilter)}>
          <Select
            name="type"
            label={w.events.type}
            choices={[["", w.events.anyType], ...types]}
            value={query("type")}
          />
          <Input {...field("uid")} label={w.events.user} placeholder={w.events.addressOrId} />
          <Input {...field("by")} label={w.events.doneBy} placeholder={w.events.addressOrId} />
          {config.features.orgs && <Input {...field("org")} label={w.events.org} placeholder={w.orgs.slug} />}
          <Input {...field("until")} label={w.events.until} type="date" />
        </Form>
      </search>
      <div class="card flush">
        <List listing={listing} empty={w.events.none} row={eventRow} />
      </div>
    </>
  );
});
