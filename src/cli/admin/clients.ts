import type { ClientCredentials, OAuthClient } from "../../protocol/oauth-shapes.ts";
import { HELP } from "../help.ts";
import { confirm } from "../shared/ask.ts";
import { UsageError } from "../shared/errors.ts";
import { readOptions } from "../shared/options.ts";
import { printable, printJson, printTable } from "../shared/print.ts";
import { type AdminApi, connectToFeature, repeatUntilFinished } from "./api.ts";
import { ADMIN_OPTIONS, printList } from "./list.ts";

const ADD_OPTIONS = {
  "redirect-uri": { type: "string", multiple: true },
  "logout-uri": { type: "string", multiple: true },
  confidential: { type: "boolean" },
  "first-party": { type: "boolean" },
  "no-device-flow": { type: "boolean" },
} as const;
const OPTIONS = { ...ADMIN_OPTIONS, ...ADD_OPTIONS, yes: { type: "boolean" } } as const;
type Options = ReturnType<typeof readOptions<typeof OPTIONS>>["values"];

const COLUMNS = {
  "CLIENT ID": (client: OAuthClient) => client.clientId,
  NAME: (client: OAuthClient) => client.name,
  SOURCE: (client: OAuthClient) => (client.removing ? "being removed" : client.source),
  SECRET: (client: OAuthClient) => client.confidential,
  "FIRST PARTY": (client: OAuthClient) => client.firstParty,
  "DEVICE FLOW": (client: OAuthClient) => client.deviceFlow,
  "REDIRECT URIS": (client: OAuthClient) => client.redirectUris.join(" "),
};

const ACTIONS = new Map(Object.entries({ add, list, rotate, remove }));

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(args, OPTIONS, 2);
  const [action = "", nameOrId = ""] = positionals.map((word) => word.trim());
  const runAction = ACTIONS.get(action);
  if (!runAction) throw new UsageError(HELP.clients);
  if (action === "list" && nameOrId) throw new UsageError("`clients list` takes no argument.");
  if (action !== "list" && !nameOrId)
    throw new UsageError(`\`clients ${action}\` needs the client's ${action === "add" ? "name" : "id"}.`);
  const misplacedOption = action !== "add" && Object.keys(ADD_OPTIONS).find((name) => name in values);
  if (misplacedOption) throw new UsageError(`--${misplacedOption} is only for \`clients add\`.`);
  if (values["no-device-flow"] && !values["redirect-uri"])
    throw new UsageError("With --no-device-flow, give a --redirect-uri, or nobody could sign in with the client.");
  await runAction(await connectToFeature("oauth", values.url), nameOrId, values);
}

async function add(api: AdminApi, name: string, options: Options): Promise<void> {
  const credentials = await api.addClient({
    name,
    redirectUris: options["redirect-uri"],
    postLogoutRedirectUris: options["logout-uri"],
    confidential: options.confidential,
    firstParty: options["first-party"],
    deviceFlow: !options["no-device-flow"],
  });
  if (options.json) return printJson(credentials);
  printCredentials(credentials);
  if (!options["redirect-uri"]) console.error("Without a --redirect-uri, this client can use only the device flow.");
}

function list(api: AdminApi, _: string, options: Options): Promise<void> {
  return printList({ name: "clients", fetchPage: api.clients, columns: COLUMNS }, options);
}

async function rotate(api: AdminApi, id: string, { json }: Options): Promise<void> {
  const credentials = await api.rotateClient(id);
  if (json) return printJson(credentials);
  printCredentials(credentials);
  console.error("The old secret has stopped working.");
}

async function remove(api: AdminApi, id: string, { json, yes }: Options): Promise<void> {
  if (!yes) await confirm(`Remove ${id}, and revoke its tokens for all users?`);
  await repeatUntilFinished(() => api.removeClient(id), "The client has more grants to revoke. Continuing.");
  return json ? printJson({ success: true, clientId: id }) : console.log(printable(`Removed ${id}.`));
}

function printCredentials({ clientId, clientSecret }: ClientCredentials): void {
  const rows = [["Client id", clientId]];
  if (clientSecret) rows.push(["Client secret", clientSecret]);
  printTable(rows);
  if (clientSecret) console.error("Copy the secret now. It is not shown again.");
}
