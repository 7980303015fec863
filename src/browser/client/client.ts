import { assembleClient, type ClientOptions } from "./core.ts";
import { featureMethods } from "./methods/features.ts";

export type { ClientOptions };
export type Client = ReturnType<typeof createClient>;

/**
 * A client for one person's sign-in, in a browser or in Node.
 *
 * @example
 * const auth = createClient();
 * if (!(await auth.session())) location.assign(auth.loginUrl());
 * const response = await auth.fetch("/api/notes");
 */
export function createClient(options: ClientOptions = {}) {
  return assembleClient(options, featureMethods);
}
