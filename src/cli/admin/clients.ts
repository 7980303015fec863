import { ClientCredentials, type OAuthClient, OAuthClientPage } from "../../protocol/oauth-shapes.ts";
import { Success } from "../../protocol/shapes.ts";
import { HELP } from "../help.ts";
import { confirm } from "../shared/ask.ts";
import { Misuse } from "../shared/failure.ts";
import { readOptions } from "../shared/options.ts";
import { printable, printJson, printTable } from "../shared/print.ts";
import { type AdminApi, connectTo, untilFinished } from "./api.ts";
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
  const [action = "", subject = ""] = positionals.map((word) => word.trim());
  const act = ACTIONS.get(action);
  if (!act) throw new Misuse(HELP.clients);
  if (action === "list" && subject) throw new Misuse("`clients list` takes no argument.");
  if (action !== "list" && !subject)
    throw new Misuse(`\`clients ${action}\` needs the client's ${action === "add" ? "name" : "id"}.`);
  const stray = action !== "add" && Object.keys(ADD_OPTIONS).find((name) => name in values);
  if (stray) throw new Misuse(`--${stray} is only for \`clients add\`.`);
  if (values["no-device-flow"] && !values["redirect-uri"])
    throw new Misuse("With --no-device-flow, give a --redirect-uri, or the client could sign nobody in.");
  await act(await connectTo("oauth", values.url), subject, values);
}

async function add(api: AdminApi, name: string, options: Options): Promise<void> {
  const body = JSON.stringify({
    name,
    redirectUris: options["redirect-uri"],
    postLogoutRedirectUris: options["logout-uri"],
    confidential: options.confidential,
    firstParty: options["first-party"],
    deviceFlow: !options["no-device-flow"],
  });
  const credentials = await api("POST", "/clients", ClientCredentials, {}, body);
  if (options.json) return printJson(credentials);
  printCredentials(credentials);
  if (!options["redirect-uri"]) console.error("With no --redirect-uri, it can use only the device flow.");
}

function list(api: AdminApi, _: string, options: Options): Promise<void> {
  const fetchPage = (query: object) => api("GET", "/clients", OAuthClientPage, { ...query });
  return printList({ name: "clients", fetchPage, columns: COLUMNS }, options);
}

async function rotate(api: AdminApi, id: string, { json }: Options): Promise<void> {
  const credentials = await api("POST", `${pathOf(id)}/rotate`, ClientCredentials);
  if (json) return printJson(credentials);
  printCredentials(credentials);
  console.error("The old secret has stopped working.");
}

async function remove(api: AdminApi, id: string, { json, yes }: Options): Promise<void> {
  if (!yes) await confirm(`Remove ${id}, and end its tokens for every user?`);
  await untilFinished(() => api("DELETE", pathOf(id), Success), "It has more grants to end.");
  return json ? printJson({ success: true, clientId: id }) : console.log(printable(`Removed ${id}.`));
}

/** The id of a client that is known by its metadata document is a URL. */
function pathOf(id: string): string {
  return `/clients/${encodeURIComponent(id)}`;
}

function printCredentials({ clientId, clientSecret }: ClientCredentials): void {
  printTable([["Client id", clientId], ...(clientSecret ? [["Client secret", clientSecret]] : [])]);
  if (clientSecret) console.error("Copy the secret now. It is not shown again.");
}
