import * as z from "zod/mini";
import type { AdminEvent } from "../../protocol/admin-shapes.ts";
import { BY_ADMIN_TOKEN, EVENT_TYPES } from "../../protocol/names.ts";
import { UsageError } from "../shared/errors.ts";
import { readOptions } from "../shared/options.ts";
import { type AdminApi, connect, connectToFeature } from "./api.ts";
import { findOrg, findUid, UUID } from "./find.ts";
import { ADMIN_OPTIONS, type Paging, printList } from "./list.ts";

const text = { type: "string" } as const;
const OPTIONS = { ...ADMIN_OPTIONS, user: text, org: text, by: text, type: text, until: text } as const;

const COLUMNS = {
  TIME: (event: AdminEvent) => event.at,
  TYPE: (event: AdminEvent) => event.type,
  REASON: (event: AdminEvent) => event.reason,
  COUNT: (event: AdminEvent) => event.count,
  UID: (event: AdminEvent) => event.uid,
  IP: (event: AdminEvent) => event.ip,
  EMAIL: (event: AdminEvent) => event.email,
  BY: (event: AdminEvent) => event.byEmail ?? event.by,
  DETAIL: (event: AdminEvent) => event.detail,
};

export async function run(args: string[]): Promise<void> {
  const { values } = readOptions(args, OPTIONS);
  const { user, org, by, until } = values;
  const type = EVENT_TYPES.find((known) => known === values.type);
  if (values.type !== undefined && !type) {
    throw new UsageError(`There is no event type "${values.type}". The types are: ${EVENT_TYPES.join(", ")}.`);
  }
  if (until !== undefined && !z.iso.date().safeParse(until).success) {
    throw new UsageError(`--until takes a date such as 2026-12-24, not "${until}".`);
  }
  const api = connect(values.url);
  const filters = {
    type,
    until,
    uid: user === undefined ? undefined : await findUid(api, user),
    org: org === undefined ? undefined : await findOrgId(org, values.url),
    by: by === undefined ? undefined : await findActor(api, by),
  };
  const fetchPage = (paging: Paging) => api.events({ ...paging, ...filters });
  await printList({ name: "events", fetchPage, columns: COLUMNS }, values);
}

/** Uses an id without looking it up, because a deleted organisation still has events. */
async function findOrgId(argument: string, url: string | undefined): Promise<string> {
  const id = argument.trim().toLowerCase();
  return UUID.test(id) ? id : (await findOrg(await connectToFeature("orgs", url), argument)).id;
}

async function findActor(api: AdminApi, argument: string): Promise<string> {
  const word = argument.trim().toUpperCase();
  if (word === BY_ADMIN_TOKEN) return word;
  // The message does not repeat the argument, because the operator may have passed the token's value.
  if (!word.includes("@") && !UUID.test(word.toLowerCase())) {
    throw new UsageError(`--by takes an email address, a uid, or the word ${BY_ADMIN_TOKEN}.`);
  }
  return findUid(api, argument);
}
