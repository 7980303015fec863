/**
 * The one client of the admin API. `createAdminClient`, the console and the CLI all use it, each with a transport.
 *
 * It imports only the types of the route table, so that it brings no zod into a page. That is why each method spells
 * out its endpoint. The compiler checks the endpoint, its parameters, query, body and reply against the table.
 */
import type * as z from "zod/mini";
import type { ADMIN_ROUTES, AdminRoute } from "./admin-routes.ts";
import type { ImportedUser } from "./import.ts";
import { pathSegment, queryString } from "./request-path.ts";

/** The route table, keyed by method and path: `Routes["GET /admin/users"]`. */
type Routes = {
  [Route in (typeof ADMIN_ROUTES)[keyof typeof ADMIN_ROUTES] as `${Route["method"]} ${Route["path"]}`]: Route;
};
export type Endpoint = keyof Routes;

/** A query's values as the Worker parses them, so `limit` is a number. All are optional. */
export type Query<E extends Endpoint> = Routes[E] extends { query: infer Schema } ? Partial<z.output<Schema>> : never;
type Body<E extends Endpoint> = Routes[E] extends { body: infer Schema } ? WithReadonlyLists<z.input<Schema>> : never;
type Reply<E extends Endpoint> = z.output<Routes[E]["reply"]>;

type WithReadonlyLists<Fields> = { [Name in keyof Fields]: Readonly<Fields[Name]> };

/** `"org" | "uid"` for `/admin/orgs/:org/members/:uid`. */
type ParamNames<Path> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParamNames<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name
    : never;

/** The path's parameters by name, plus `query` and `body` if the route has them. */
type Input<E extends Endpoint> = Record<ParamNames<E>, string> &
  (Routes[E] extends { query: unknown } ? { query: Query<E> } : { query?: never }) &
  (Routes[E] extends { body: unknown } ? { body: Body<E> } : { body?: never });

export interface AdminRequest {
  endpoint: Endpoint;
  method: AdminRoute["method"];
  /** Relative to the API's root, with the parameters filled in and the query appended. */
  path: string;
  body?: object;
}

/** Sends a request. Resolves to the JSON of a successful reply, and rejects for any other reply. */
export type AdminTransport = (request: AdminRequest) => Promise<unknown>;

export type AdminClient = ReturnType<typeof buildAdminClient>;

export function buildAdminClient(transport: AdminTransport) {
  function call<E extends Endpoint>(endpoint: E, input: Input<E>): Promise<Reply<E>> {
    return transport(buildRequest(endpoint, input)) as Promise<Reply<E>>;
  }

  /** Like `call`, for a route whose reply only reports success. */
  async function run<E extends Endpoint>(endpoint: E, input: Input<E>): Promise<void> {
    await call(endpoint, input);
  }

  return {
    /** If the reply is `incomplete`, the search has not read every user yet. Continue from its `cursor`. */
    users: (query: Query<"GET /admin/users"> = {}) => call("GET /admin/users", { query }),
    user: (uid: string) => call("GET /admin/users/:uid", { uid }),
    /** Replaces the user's roles, and resolves to the updated user. */
    setRoles: async (uid: string, roles: readonly string[]) =>
      (await call("PUT /admin/users/:uid/roles", { uid, body: { roles } })).user,
    suspend: (uid: string) => run("POST /admin/users/:uid/suspend", { uid }),
    unsuspend: (uid: string) => run("POST /admin/users/:uid/unsuspend", { uid }),
    unlock: (uid: string) => run("POST /admin/users/:uid/unlock", { uid }),
    /** Marks the email address as verified. This removes the account's password, providers and name. */
    verify: (uid: string) => run("POST /admin/users/:uid/verify", { uid }),
    resendVerification: (uid: string) => run("POST /admin/users/:uid/resend", { uid }),
    logoutUser: (uid: string) => run("POST /admin/users/:uid/logout", { uid }),
    /** Removes the user's second factors. This also removes the role `operator`. */
    clearFactors: (uid: string) => run("POST /admin/users/:uid/clear-factors", { uid }),
    removePassword: (uid: string) => run("DELETE /admin/users/:uid/password", { uid }),
    unlinkProvider: (uid: string, provider: string) =>
      run("DELETE /admin/users/:uid/identities/:provider", { uid, provider }),
    deleteUser: (uid: string) => run("DELETE /admin/users/:uid", { uid }),

    stats: (query: Query<"GET /admin/stats"> = {}) => call("GET /admin/stats", { query }),
    events: (query: Query<"GET /admin/events"> = {}) => call("GET /admin/events", { query }),

    invitations: (query: Query<"GET /admin/invitations"> = {}) => call("GET /admin/invitations", { query }),
    invite: (body: Body<"POST /admin/invitations">) => run("POST /admin/invitations", { body }),
    withdrawInvitation: (email: string) => run("POST /admin/invitations/withdraw", { body: { email } }),

    importUsers: (users: readonly ImportedUser[], { dryRun = false } = {}) =>
      call("POST /admin/import", { body: { users, dryRun } }),
    importStatus: () => call("GET /admin/import", {}),

    orgs: (query: Query<"GET /admin/orgs"> = {}) => call("GET /admin/orgs", { query }),
    /** Here and in the other methods, `org` is an id or a slug. */
    org: async (org: string) => (await call("GET /admin/orgs/:org", { org })).org,
    /** `owner` is the uid of a verified user. */
    createOrg: async (body: Body<"POST /admin/orgs"> & { name: string }) =>
      (await call("POST /admin/orgs", { body })).org,
    updateOrg: async (org: string, body: Body<"PATCH /admin/orgs/:org"> & { name?: string }) =>
      (await call("PATCH /admin/orgs/:org", { org, body })).org,
    deleteOrg: (org: string) => run("DELETE /admin/orgs/:org", { org }),

    members: (org: string, query: Query<"GET /admin/orgs/:org/members"> = {}) =>
      call("GET /admin/orgs/:org/members", { org, query }),
    /** Adds a verified user without an invitation, or gives this role to an existing member. */
    putMember: (org: string, uid: string, role: string) =>
      run("PUT /admin/orgs/:org/members/:uid", { org, uid, body: { role } }),
    setMemberRole: (org: string, uid: string, role: string) =>
      run("PATCH /admin/orgs/:org/members/:uid", { org, uid, body: { role } }),
    removeMember: (org: string, uid: string) => run("DELETE /admin/orgs/:org/members/:uid", { org, uid }),

    orgInvitations: (org: string, query: Query<"GET /admin/orgs/:org/invitations"> = {}) =>
      call("GET /admin/orgs/:org/invitations", { org, query }),
    inviteMember: (org: string, body: Body<"POST /admin/orgs/:org/invitations">) =>
      run("POST /admin/orgs/:org/invitations", { org, body }),
    resendOrgInvitation: (org: string, id: string) => run("POST /admin/orgs/:org/invitations/:id/resend", { org, id }),
    withdrawOrgInvitation: (org: string, id: string) => run("DELETE /admin/orgs/:org/invitations/:id", { org, id }),

    clients: (query: Query<"GET /admin/clients"> = {}) => call("GET /admin/clients", { query }),
    /** Store a confidential client's secret from this reply. It cannot be read again. */
    addClient: (body: Body<"POST /admin/clients"> & { name: string }) => call("POST /admin/clients", { body }),
    rotateClient: (id: string) => call("POST /admin/clients/:id/rotate", { id }),
    removeClient: (id: string) => run("DELETE /admin/clients/:id", { id }),
    /** Earlier keys stay published for 7 days, unless `withdraw` is true. */
    rotateSigningKey: ({ withdraw = false } = {}) => run("POST /admin/signing-keys/rotate", { body: { withdraw } }),
  };
}

function buildRequest(endpoint: Endpoint, input: { query?: object; body?: object }): AdminRequest {
  const [method, template] = endpoint.split(" ") as [AdminRoute["method"], string];
  const path = template.replace(/:(\w+)/g, (_, name: string) => pathSegment(Reflect.get(input, name)));
  return { endpoint, method, path: path + queryString(input.query ?? {}), body: input.body };
}
