/** The parts of the API tour that cover organisations and an operator's support actions. */
import { API_PATH } from "../src/protocol/names.ts";
import type { SignedIn } from "../src/protocol/shapes.ts";
import { sendOrThrow } from "./http.ts";
import { signIdToken } from "./mock-provider.ts";
import { makePerson } from "./people.ts";
import { HASH, type Splitkey, withSession } from "./splitkey.ts";
import type { Caller } from "./tour-types.ts";

let members = 0;

/** `owner` is the uid of the user who is signed in. */
export async function tourOrganisations(splitkey: Splitkey, call: Caller, owner: string, email: string): Promise<void> {
  const { org: adminOrg } = (await call("POST /admin/orgs", { name: "Given", owner })).json;
  const { org: userOrg } = (await call("POST /orgs", { name: "Acme" })).json;
  for (const [prefix, { id: org }] of [
    ["", userOrg],
    ["/admin", adminOrg],
  ] as const) {
    const orgRoute = `${prefix}/orgs/:org`;
    const member = `member${prefix.length}-${email}`;
    await call(`POST ${orgRoute}/invitations`, { email: `unwanted-${member}` }, org);
    const [{ id } = { id: "" }] = (await call(`GET ${orgRoute}/invitations`, undefined, org)).json.invitations;
    await call(`POST ${orgRoute}/invitations/:id/resend`, undefined, `${org} ${id}`);
    await call(`DELETE ${orgRoute}/invitations/:id`, undefined, `${org} ${id}`);
    await call(`POST ${orgRoute}/invitations`, { email: member }, org);
    const link = await splitkey.waitForLink(member, "invitation");
    const { headers, uid } = await registerMember(splitkey, link);
    await call("POST /invitations/accept", link, "", { headers });
    for (const path of [`${prefix}/orgs`, orgRoute, `${orgRoute}/members`]) await call(`GET ${path}`, undefined, org);
    await call(`PATCH ${orgRoute}`, { name: "Renamed" }, org);
    await call(`PATCH ${orgRoute}/members/:uid`, { role: "admin" }, `${org} ${uid}`);
    await call(`DELETE ${orgRoute}/members/:uid`, undefined, `${org} ${uid}`);
    await call("PUT /admin/orgs/:org/members/:uid", { role: "member" }, `${org} ${uid}`);
    await call(`DELETE ${orgRoute}`, undefined, org);
  }
}

/** Registers a member without using `call`, which would replace the tour's own session. */
async function registerMember(
  { port }: Splitkey,
  link: object,
): Promise<{ headers: Record<string, string>; uid: string }> {
  const person = makePerson(100_000 + members++);
  const reply = await sendOrThrow<SignedIn>(port, {
    path: `${API_PATH}/invitations/register`,
    headers: person.headers,
    body: link,
  });
  return { headers: withSession(person, reply).headers, uid: reply.json.user.uid };
}

export async function tourSupportActions(call: Caller, email: string): Promise<void> {
  await call("POST /register", { email: `stuck-${email}`, passwordHash: HASH });
  const search = { path: `${API_PATH}/admin/users?search=stuck-${email}` };
  const [{ uid } = { uid: "" }] = (await call("GET /admin/users", undefined, "", search)).json.users;
  for (const action of ["resend", "verify", "unlock"]) await call(`POST /admin/users/:uid/${action}`, undefined, uid);
  const { user } = (await call("POST /login/:provider", { idtoken: await signIdToken(`invited-${email}`) }, "acme"))
    .json;
  await call("PUT /admin/users/:uid/roles", { roles: ["staff"] }, user.uid);
  await call("DELETE /admin/users/:uid/identities/:provider", undefined, `${user.uid} acme`);
  await call("DELETE /admin/users/:uid/password", undefined, user.uid);
  await call("GET /admin/stats");
}
