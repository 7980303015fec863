/** The tour's way through organisations, and through what support does. */
import { API_PATH } from "../src/protocol/names.ts";
import type { SignedIn } from "../src/protocol/shapes.ts";
import type { Caller } from "./caller.ts";
import { demand } from "./http.ts";
import { idToken } from "./issuer.ts";
import { personNumbered } from "./people.ts";
import { HASH, type Splitkey, signedIn } from "./splitkey.ts";

let members = 0;

/** `owner` is signed in. */
export async function inTeams(splitkey: Splitkey, call: Caller, owner: string, email: string): Promise<void> {
  const { org: given } = (await call("POST /admin/orgs", { name: "Given", owner })).json;
  const { org: own } = (await call("POST /orgs", { name: "Acme" })).json;
  for (const [root, { id: org }] of [
    ["", own],
    ["/admin", given],
  ] as const) {
    const [at, member] = [`${root}/orgs/:org`, `member${root.length}-${email}`];
    await call(`POST ${at}/invitations`, { email: `unwanted-${member}` }, org);
    const [{ id } = { id: "" }] = (await call(`GET ${at}/invitations`, undefined, org)).json.invitations;
    await call(`POST ${at}/invitations/:id/resend`, undefined, `${org} ${id}`);
    await call(`DELETE ${at}/invitations/:id`, undefined, `${org} ${id}`);
    await call(`POST ${at}/invitations`, { email: member }, org);
    const link = await splitkey.link(member, "invitation");
    const { headers, uid } = await register(splitkey, link);
    await call("POST /invitations/accept", link, "", { headers });
    for (const path of [`${root}/orgs`, at, `${at}/members`]) await call(`GET ${path}`, undefined, org);
    await call(`PATCH ${at}`, { name: "Renamed" }, org);
    await call(`PATCH ${at}/members/:uid`, { role: "admin" }, `${org} ${uid}`);
    await call(`DELETE ${at}/members/:uid`, undefined, `${org} ${uid}`);
    await call("PUT /admin/orgs/:org/members/:uid", { role: "member" }, `${org} ${uid}`);
    await call(`DELETE ${at}`, undefined, org);
  }
}

/** Beside the tour, whose own sign-in must stay. */
async function register({ port }: Splitkey, link: object): Promise<{ headers: Record<string, string>; uid: string }> {
  const person = personNumbered(100_000 + members++);
  const answer = await demand<SignedIn>(port, {
    path: `${API_PATH}/invitations/register`,
    headers: person.headers,
    body: link,
  });
  return { headers: signedIn(person, answer).headers, uid: answer.json.user.uid };
}

export async function asSupport(call: Caller, email: string): Promise<void> {
  await call("POST /register", { email: `stuck-${email}`, passwordHash: HASH });
  const search = { path: `${API_PATH}/admin/users?search=stuck-${email}` };
  const [{ uid } = { uid: "" }] = (await call("GET /admin/users", undefined, "", search)).json.users;
  for (const action of ["resend", "verify", "unlock"]) await call(`POST /admin/users/:uid/${action}`, undefined, uid);
  const { user } = (await call("POST /login/:provider", { idtoken: await idToken(`invited-${email}`) }, "acme")).json;
  await call("PUT /admin/users/:uid/roles", { roles: ["staff"] }, user.uid);
  await call("DELETE /admin/users/:uid/identities/:provider", undefined, `${user.uid} acme`);
  await call("DELETE /admin/users/:uid/password", undefined, user.uid);
  await call("GET /admin/stats");
}
