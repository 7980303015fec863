import { AdminEventPage } from "../../protocol/admin-shapes.ts";
import { EVENT_TYPES } from "../../protocol/names.ts";
import { Misuse } from "../shared/failure.ts";
import { readOptions } from "../shared/options.ts";
import { connect, findUid } from "./api.ts";
import { ADMIN_OPTIONS, printList } from "./list.ts";

export async function run(args: string[]): Promise<void> {
  const { values } = readOptions(args, { ...ADMIN_OPTIONS, user: { type: "string" }, type: { type: "string" } });
  const { type, user } = values;
  if (type !== undefined && !EVENT_TYPES.some((known) => known === type)) {
    throw new Misuse(`There is no event type "${type}". The types are: ${EVENT_TYPES.join(", ")}.`);
  }
  const api = connect(values.url);
  const uid = user === undefined ? undefined : await findUid(api, user);
  await printList<"events", AdminEventPage["events"][number]>(
    {
      name: "events",
      fetchPage: (query) => api("GET", "/events", AdminEventPage, { ...query, uid, type }),
      columns: {
        TIME: (event) => event.at,
        TYPE: (event) => event.type,
        REASON: (event) => event.reason,
        COUNT: (event) => event.count,
        UID: (event) => event.uid,
        IP: (event) => event.ip,
      },
    },
    values,
  );
}
