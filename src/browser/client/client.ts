import { assembleClient, type ClientOptions } from "./core.ts";
import { featureMethods } from "./methods/features.ts";

export type { ClientOptions };
/** The client that `createClient` returns. */
export type Client = ReturnType<typeof createClient>;

/**
 * Creates a client that holds one user's session. It works in browsers and in Node.
 *
 * @example
 * const auth = createClient();
 * if (!(await auth.session())) location.assign(auth.loginUrl());
 * const response = await auth.fetch("/api/notes");
 */
export function createClient(options: ClientOptions = {}) {
  return assembleClient(options, featureMethods);
}
