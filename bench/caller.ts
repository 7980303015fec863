import type { Options } from "../test/support/passkey.ts";
import type { Answer, Ask } from "./http.ts";

/** Whichever of these a route's reply has. */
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

/** `part` fills the route's parameters, in order and divided by spaces. */
export type Caller = (route: string, body?: object, part?: string, changes?: Partial<Ask>) => Promise<Answer<Json>>;
