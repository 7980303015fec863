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
import { List, listing } from "../parts/list.tsx";
import { admin, uidOf } from "../shell/admin.ts";
import { change } from "../shell/change.ts";
import { viewUrl, visit } from "../shell/route.tsx";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

const FIELDS = ["type", "uid", "by", "org", "until"] as const;

/** The URL keeps what was typed, such as an address. The API takes ids. */
async function filterOf(typed: (name: string) => string | undefined) {
  const [type, uid, by, org, until] = FIELDS.map((name) => typed(name)?.trim());
  if (until && !/^\d{4}-\d\d-\d\d$/.test(until)) throw new FormError(w.fieldRules.until, "until");
  return {
    type: EVENT_TYPES.find((each) => each === type),
    uid: uid && (await uidOf(uid, "uid")),
    by: by && (by.toUpperCase() === BY_ADMIN_TOKEN ? by : await uidOf(by, "by")),
    org: org && (await orgIdOf(org)),
    until,
  };
}

/** An organisation that is deleted still has events, under its id. */
async function orgIdOf(typed: string): Promise<string> {
  const named = requiredOrg({ org: typed });
  try {
    return named ? (await admin.org(named)).id : typed;
  } catch (error) {
    if (hasCode(error, "not_found")) return typed;
    throw error;
  }
}

async function load() {
  const filter = await filterOf(query);
  return listing("events", (cursor) => admin.events({ ...filter, cursor }));
}

async function applyFilter(value: Values): Promise<void> {
  // So that an unknown address is shown at its field.
  await filterOf(value);
  await visit(viewUrl("events", Object.fromEntries(FIELDS.map((name) => [name, value(name)]))));
}

export const events = defineView(load, (found) => {
  const types = EVENT_TYPES.map((type) => [type, t.events[type]] as const).sort(([, a], [, b]) =>
    a.localeCompare(b, locale),
  );
  const field = (name: string) => ({ name, value: query(name), required: false });
  return (
    <>
      <Heading title={w.tabs.events} />
      <search class="filters many">
        <Form submit={w.events.filter} action={change(applyFilter)}>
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
        <List of={found} empty={w.events.none} row={eventRow} />
      </div>
    </>
  );
});
