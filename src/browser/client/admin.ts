import { type AdminClient, buildAdminClient } from "../../protocol/admin-client.ts";
import { assembleClient, type ClientOptions } from "./core.ts";

export type { AdminClient };

/**
 * Creates a client of the admin API, for a signed-in operator. It shares the session of any other client that has the
 * same `storage`, as clients on one page do by default.
 *
 * @example
 * const admin = createAdminClient();
 * const { users } = await admin.users({ search: "smith" });
 */
export function createAdminClient(options: ClientOptions = {}): AdminClient {
  const { call } = assembleClient(options, (api) => ({ call: api.call }));
  return buildAdminClient(({ method, path, body }) => call(method, path, body));
}
