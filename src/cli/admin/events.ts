import * as z from "zod/mini";
import { type AdminEvent, AdminEventPage } from "../../protocol/admin-shapes.ts";
import { BY_ADMIN_TOKEN, EVENT_TYPES } from "../../protocol/names.ts";
import { Misuse } from "../shared/failure.ts";
import { readOptions } from "../shared/options.ts";
import { type AdminApi, connect, connectTo, findUid, UUID } from "./api.ts";
import { ADMIN_OPTIONS, printList } from "./list.ts";
import { findOrg } from "./org.ts";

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
  const { type, user, org, by, until } = values;
  if (type !== undefined && !EVENT_TYPES.some((known) => known === type)) {
    throw new Misuse(`There is no event type "${type}". The types are: ${EVENT_TYPES.join(", ")}.`);
  }
  if (until !== undefined && !z.iso.date().safeParse(until).success) {
    throw new Misuse(`--until takes a day such as 2026-12-24, not "${until}".`);
  }
  const api = connect(values.url);
  const filters = {
    ...{ type, until },
    uid: user === undefined ? undefined : await findUid(api, user),
    org: org === undefined ? undefined : await findOrgId(org, values.url),
    by: by === undefined ? undefined : await findActor(api, by),
  };
  const fetchPage = (query: object) => api("GET", "/events", AdminEventPage, { ...query, ...filters });
  await printList({ name: "events", fetchPage, columns: COLUMNS }, values);
}

/** An id is not looked up: events outlive their organisation. */
async function findOrgId(typed: string, url: string | undefined): Promise<string> {
  const id = typed.trim().toLowerCase();
  return UUID.test(id) ? id : (await findOrg(await connectTo("orgs", url), typed)).id;
}

async function findActor(api: AdminApi, typed: string): Promise<string> {
  const word = typed.trim().toUpperCase();
  if (word === BY_ADMIN_TOKEN) return word;
  // The message does not repeat the text: it may be the token itself.
  if (!word.includes("@") && !UUID.test(word.toLowerCase())) {
    throw new Misuse(`--by takes an address, a uid, or the word ${BY_ADMIN_TOKEN}.`);
  }
  return findUid(api, typed);
}
