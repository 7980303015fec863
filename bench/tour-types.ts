/** The types that the parts of the API tour share. */
import type { Options } from "../test/support/passkey.ts";
import type { Reply, RequestOptions } from "./http.ts";

/** Every response field that the tour reads. A given route returns only some of them. */
export interface Json {
  id: string;
  key: string;
  url: string;
  secret: string;
  recoveryCodes: string[];
  options: Options;
  challenge?: { id: string; key: string };
  user: { uid: string };
  users: { uid: string }[];
  session?: { handle: string };
  clientId: string;
  token: string;
  access_token: string;
  id_token: string;
  user_code: string;
  org: { id: string };
  invitations: { id: string }[];
}

/** Calls a route. `params` holds the values of its path parameters, in order and separated by spaces. */
export type Caller = (
  route: string,
  body?: object,
  params?: string,
  overrides?: Partial<RequestOptions>,
) => Promise<Reply<Json>>;
