import { type AdminOrg, AdminOrgPage, OrgReply } from "../../protocol/org-shapes.ts";
import { HELP } from "../help.ts";
import { confirm } from "../shared/ask.ts";
import { Failure, Misuse } from "../shared/failure.ts";
import { readOptions, refuseStrayOptions } from "../shared/options.ts";
import { printDone, printJson, printTable } from "../shared/print.ts";
import { type AdminApi, connectTo, findAccount, reword, untilFinished } from "./api.ts";
import { ADMIN_OPTIONS, printList, printRows, readList } from "./list.ts";
import { addMember, membersOf, removeMember, setRole } from "./members.ts";
import { deleteOrg, findOrg, STILL_TELLING } from "./org.ts";
import { invitationsOf, invite, resend, withdraw } from "./org-invitations.ts";

const OPTIONS = {
  ...ADMIN_OPTIONS,
  yes: { type: "boolean" },
  owner: { type: "string" },
  slug: { type: "string" },
  locale: { type: "string" },
} as const;
const OWNERS = { owner: ["create"], slug: ["create", "rename"], locale: ["invite"] };
type Options = ReturnType<typeof readOptions<typeof OPTIONS>>["values"];
type Action = (api: AdminApi, words: string[], options: Options) => Promise<void>;
type OrgAction = (api: AdminApi, org: AdminOrg, words: string[], options: Options) => Promise<void>;

/** Each with the words that it takes. A text or a name may be several, as when it is typed without quotes. */
const ACTIONS = new Map<string, [string, Action]>([
  ["list", ["[TEXT]", list]],
  ["show", ["ORG", inOrg(show)]],
  ["create", ["NAME", create]],
  ["rename", ["ORG [NAME]", inOrg(rename)]],
  ["delete", ["ORG", remove]],
  ["members", ["ORG", inOrg((api, org, _, options) => printList(membersOf(api, org), options))]],
  ["add", ["ORG USER [ROLE]", inOrg(addMember)]],
  ["role", ["ORG USER ROLE", inOrg(setRole)]],
  ["remove", ["ORG USER", inOrg(removeMember)]],
  ["invite", ["ORG ADDRESS [ROLE]", inOrg(invite)]],
  ["invitations", ["ORG", inOrg((api, org, _, options) => printList(invitationsOf(api, org), options))]],
  ["resend", ["ORG ADDRESS", inOrg(resend)]],
  ["withdraw", ["ORG ADDRESS", inOrg(withdraw)]],
]);

const COLUMNS = {
  ID: (org: AdminOrg) => org.id,
  SLUG: (org: AdminOrg) => org.slug,
  STATUS: (org: AdminOrg) => (org.deleting ? "deleting" : "active"),
  CREATED: (org: AdminOrg) => org.createdAt,
  NAME: (org: AdminOrg) => org.name,
};

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(args, OPTIONS, Infinity);
  const [action = "", ...words] = positionals.map((word) => word.trim());
  const [usage = "", act] = ACTIONS.get(action) ?? [];
  if (!act) throw new Misuse(HELP.orgs);
  const slots = usage.split(" ");
  const isShort = slots.some((slot, index) => !slot.startsWith("[") && !words[index]);
  const isLong = words.length > slots.length && !/NAME|TEXT/.test(usage);
  if (isShort || isLong) throw new Misuse(`Write it as \`orgs ${action} ${usage}\`. See --help.`);
  refuseStrayOptions("orgs", action, values, OWNERS);
  if (action === "create" && !values.owner) throw new Misuse("An organisation needs an owner. Give --owner USER.");
  if (action === "rename" && !words[1] && !values.slug) throw new Misuse("Give a new name, a new --slug, or both.");
  await act(await connectTo("orgs", values.url), words, values);
}

function inOrg(act: OrgAction): Action {
  return async (api, [named = "", ...words], options) => {
    const org = await findOrg(api, named);
    if (org.deleting) throw new Failure(`${org.slug} is being deleted. \`orgs delete\` finishes that now.`);
    await act(api, org, words, options);
  };
}

function list(api: AdminApi, words: string[], options: Options): Promise<void> {
  const fetchPage = (query: object) => api("GET", "/orgs", AdminOrgPage, { ...query, q: words.join(" ") });
  return printList({ name: "orgs", noun: "organisations", fetchPage, columns: COLUMNS }, options);
}

async function show(api: AdminApi, org: AdminOrg, _: string[], { json, limit }: Options): Promise<void> {
  const [ofMembers, ofInvitations] = [membersOf(api, org), invitationsOf(api, org)];
  const [members, invitations] = await Promise.all([
    readList(ofMembers, { limit }),
    readList(ofInvitations, { limit }),
  ]);
  const more = Boolean(members.cursor ?? invitations.cursor);
  if (json) return printJson({ org, members: members.rows, invitations: invitations.rows, more });
  printTable([
    ["Id", org.id],
    ["Slug", org.slug],
    ["Name", org.name],
    ["Created", org.createdAt],
  ]);
  console.log();
  printRows(ofMembers, members.rows);
  console.log();
  printRows(ofInvitations, invitations.rows);
  if (more) console.error("There are more. Raise --limit, or use `orgs members` and `orgs invitations`.");
}

async function create(api: AdminApi, words: string[], options: Options): Promise<void> {
  const { uid, email } = (await findAccount(api, options.owner ?? "")).user;
  const body = JSON.stringify({ name: words.join(" "), slug: options.slug, owner: uid });
  const { org } = await api("POST", "/orgs", OrgReply, {}, body).catch(
    reword({ notVerified: `${email} has not verified their address, and can own nothing until then.` }),
  );
  printDone(options, `Created ${org.name}, with the slug ${org.slug} and the id ${org.id}.`, { org });
}

async function rename(api: AdminApi, { id }: AdminOrg, words: string[], options: Options): Promise<void> {
  const body = JSON.stringify({ name: words.join(" ") || undefined, slug: options.slug });
  const { org } = await untilFinished(() => api("PATCH", `/orgs/${id}`, OrgReply, {}, body), STILL_TELLING);
  printDone(options, `It is now ${org.name}, with the slug ${org.slug}.`, { org });
}

async function remove(api: AdminApi, [named = ""]: string[], options: Options): Promise<void> {
  const org = await findOrg(api, named);
  if (!options.yes && !org.deleting)
    await confirm(`Delete ${org.slug} (${org.name}) for good, and remove its members?`);
  await deleteOrg(api, org);
  printDone(options, `Deleted ${org.slug}.`, { orgId: org.id });
}
