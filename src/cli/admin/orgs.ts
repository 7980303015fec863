import type { AdminOrg } from "../../protocol/org-shapes.ts";
import type { Org } from "../../protocol/shapes.ts";
import { HELP } from "../help.ts";
import { confirm } from "../shared/ask.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { readOptions, rejectUnusedOptions } from "../shared/options.ts";
import { printDone, printJson, printTable } from "../shared/print.ts";
import { type AdminApi, connectToFeature, isRejected, repeatUntilFinished, replaceMessages } from "./api.ts";
import { findAccount, findOrg } from "./find.ts";
import { ADMIN_OPTIONS, type Paging, printList, printRows, readList } from "./list.ts";
import { addMember, memberListing, removeMember, setRole } from "./members.ts";
import { invitationListing, invite, resend, withdraw } from "./org-invitations.ts";

const PROGRESS_MESSAGE = "The change is saved, but there are more members to update. Continuing.";

const OPTIONS = {
  ...ADMIN_OPTIONS,
  yes: { type: "boolean" },
  owner: { type: "string" },
  slug: { type: "string" },
  locale: { type: "string" },
} as const;
const ACTIONS_BY_OPTION = { owner: ["create"], slug: ["create", "rename"], locale: ["invite"] };
type Options = ReturnType<typeof readOptions<typeof OPTIONS>>["values"];
type Action = (api: AdminApi, args: string[], options: Options) => Promise<void>;
type OrgAction = (api: AdminApi, org: AdminOrg, args: string[], options: Options) => Promise<void>;

/** Each action with its arguments. TEXT and NAME may be several arguments, so they can be typed without quotes. */
const ACTIONS = new Map<string, [string, Action]>([
  ["list", ["[TEXT]", list]],
  ["show", ["ORG", withOrg(show)]],
  ["create", ["NAME", create]],
  ["rename", ["ORG [NAME]", withOrg(rename)]],
  ["delete", ["ORG", remove]],
  ["members", ["ORG", withOrg((api, org, _, options) => printList(memberListing(api, org), options))]],
  ["add", ["ORG USER [ROLE]", withOrg(addMember)]],
  ["role", ["ORG USER ROLE", withOrg(setRole)]],
  ["remove", ["ORG USER", withOrg(removeMember)]],
  ["invite", ["ORG ADDRESS [ROLE]", withOrg(invite)]],
  ["invitations", ["ORG", withOrg((api, org, _, options) => printList(invitationListing(api, org), options))]],
  ["resend", ["ORG ADDRESS", withOrg(resend)]],
  ["withdraw", ["ORG ADDRESS", withOrg(withdraw)]],
]);

const COLUMNS = {
  ID: (org: AdminOrg) => org.id,
  SLUG: (org: AdminOrg) => org.slug,
  STATUS: (org: AdminOrg) => (org.deleting ? "deleting" : "active"),
  CREATED: (org: AdminOrg) => org.createdAt,
  NAME: (org: AdminOrg) => org.name,
};

export async function run(argv: string[]): Promise<void> {
  const { values, positionals } = readOptions(argv, OPTIONS, Infinity);
  const [action = "", ...args] = positionals.map((word) => word.trim());
  const [usage = "", runAction] = ACTIONS.get(action) ?? [];
  if (!runAction) throw new UsageError(HELP.orgs);
  const placeholders = usage.split(" ");
  const hasTooFew = placeholders.some((placeholder, index) => !placeholder.startsWith("[") && !args[index]);
  const hasTooMany = args.length > placeholders.length && !/NAME|TEXT/.test(usage);
  if (hasTooFew || hasTooMany)
    throw new UsageError(`Wrong number of arguments. Use \`orgs ${action} ${usage}\`. See --help.`);
  rejectUnusedOptions("orgs", action, values, ACTIONS_BY_OPTION);
  if (action === "create" && !values.owner) throw new UsageError("An organisation needs an owner. Give --owner USER.");
  if (action === "rename" && !args[1] && !values.slug) throw new UsageError("Give a new name, a new --slug, or both.");
  await runAction(await connectToFeature("orgs", values.url), args, values);
}

/** Looks up the organisation that the first argument names, and passes it on with the remaining arguments. */
function withOrg(runAction: OrgAction): Action {
  return async (api, [slugOrId = "", ...args], options) => {
    const org = await findOrg(api, slugOrId);
    if (org.deleting)
      throw new CliError(`${org.slug} is being deleted. Run \`orgs delete\` to finish the deletion now.`);
    await runAction(api, org, args, options);
  };
}

function list(api: AdminApi, args: string[], options: Options): Promise<void> {
  const fetchPage = (paging: Paging) => api.orgs({ ...paging, q: args.join(" ") });
  return printList({ name: "orgs", noun: "organisations", fetchPage, columns: COLUMNS }, options);
}

async function show(api: AdminApi, org: AdminOrg, _: string[], { json, limit }: Options): Promise<void> {
  const memberList = memberListing(api, org);
  const invitationList = invitationListing(api, org);
  const [members, invitations] = await Promise.all([
    readList(memberList, { limit }),
    readList(invitationList, { limit }),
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
  printRows(memberList, members.rows);
  console.log();
  printRows(invitationList, invitations.rows);
  if (more) console.error("There are more results. Raise --limit, or use `orgs members` and `orgs invitations`.");
}

async function create(api: AdminApi, args: string[], options: Options): Promise<void> {
  const { uid, email } = (await findAccount(api, options.owner ?? "")).user;
  const org = await api.createOrg({ name: args.join(" "), slug: options.slug, owner: uid }).catch(
    replaceMessages({
      notVerified: `${email} has not verified their email address, so they cannot be an owner yet.`,
    }),
  );
  printDone(options, `Created ${org.name}, with the slug ${org.slug} and the id ${org.id}.`, { org });
}

async function rename(api: AdminApi, { id }: AdminOrg, args: string[], options: Options): Promise<void> {
  const changes = { name: args.join(" ") || undefined, slug: options.slug };
  const org = await repeatUntilFinished(() => api.updateOrg(id, changes), PROGRESS_MESSAGE);
  printDone(options, `The organisation is now called ${org.name}, with the slug ${org.slug}.`, { org });
}

async function remove(api: AdminApi, [slugOrId = ""]: string[], options: Options): Promise<void> {
  const org = await findOrg(api, slugOrId);
  if (!options.yes && !org.deleting)
    await confirm(`Permanently delete ${org.slug} (${org.name}) and remove its members?`);
  await deleteOrg(api, org);
  printDone(options, `Deleted ${org.slug}.`, { orgId: org.id });
}

export async function deleteOrg(api: AdminApi, { id }: Org): Promise<void> {
  await repeatUntilFinished(() => api.deleteOrg(id), PROGRESS_MESSAGE).catch((error: unknown) => {
    // A 404 means that the Worker's background job finished the deletion first.
    if (!isRejected(error, "not_found")) throw error;
  });
}
