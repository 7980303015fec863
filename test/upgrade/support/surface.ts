/** Reads the public interface of a built package, in the same way for a past release and for the current code. */
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** Returns lists of names by topic. A later release may add names to a list, but must not remove any. */
export async function readSurface(packageFolder, deployment) {
  const read = (path) => readFileSync(join(packageFolder, path), "utf8");
  const list = (path) => readdirSync(join(packageFolder, path)).sort();
  const get = async (path) => (await deployment.fetch(`/auth/api${path}`)).json();
  const { exports } = JSON.parse(read("package.json"));
  const { createClient } = await importClient(packageFolder);
  const { settings, methods } = await get("/test-inspect");
  const digest = (text) => createHash("sha256").update(text.replaceAll("\r\n", "\n")).digest("hex");

  return {
    ...describeApi(await get("/openapi.json")),
    ...Object.fromEntries(
      Object.entries(exports)
        .filter(([, files]) => files.types)
        .flatMap(([name, files]) => [
          [`${join("splitkey", name)} exports`, exportedNames(read(files.default))],
          [`${join("splitkey", name)} declares`, exportedNames(read(files.types))],
        ]),
    ),
    "the client's members": Object.keys(createClient({ baseUrl: "https://example.com" })),
    "the methods of the Worker's classes": methods,
    settings,
    pages: list("dist/public/auth").filter((name) => name.endsWith(".html")),
    migrations: list("migrations").map((name) => `${name} ${digest(read(`migrations/${name}`))}`),
    ...(await describeCli(packageFolder)),
  };
}

export function importClient(packageFolder) {
  const { exports } = JSON.parse(readFileSync(join(packageFolder, "package.json"), "utf8"));
  return import(pathToFileURL(join(packageFolder, exports["./client"].default)).href);
}

/** Runs the package's CLI, and returns everything that it printed. */
export function runCli(packageFolder, args, cwd = packageFolder) {
  const { bin } = JSON.parse(readFileSync(join(packageFolder, "package.json"), "utf8"));
  return new Promise((resolve) => {
    const argv = [join(packageFolder, bin.splitkey), ...args];
    execFile(process.execPath, argv, { cwd }, (_, stdout, stderr) => resolve(stdout + stderr));
  });
}

function describeApi({ paths, components }) {
  const schemaOf = (part) => part?.content?.["application/json"].schema;
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => {
      const [status, success] = Object.entries(operation.responses)[0];
      const body = schemaOf(operation.requestBody);
      const facts = [
        `level ${operation["x-level"]}`,
        `status ${status}`,
        ...operation.parameters.filter((each) => each.in === "query").map(({ name }) => `takes ?${name}`),
        ...Object.keys(body?.properties ?? {}).map((name) => `takes ${name}`),
        ...Object.keys(schemaOf(success)?.properties ?? {}).map((name) => `gives ${name}`),
      ];
      return [`${method.toUpperCase()} ${path}`, facts];
    }),
  );
  const event = schemaOf(paths["/events"].get.responses[200]).properties.events.items;
  return {
    ...Object.fromEntries(operations),
    "error codes": schemaOf(components.responses.Error).properties.error.properties.code.enum,
    "event types": event.properties.type.enum,
  };
}

function exportedNames(source) {
  const lists = [...source.matchAll(/\bexport\s*(?:type\s*)?\{([^}]*)\}/g)].flatMap(([, names]) => names.split(","));
  const declared = [...source.matchAll(/^export (?:declare )?(?:interface|type|function|class|const) (\w+)/gm)];
  const names = [...lists.map((name) => name.trim().split(/\s+/).at(-1)), ...declared.map(([, name]) => name)];
  return [...names, ...(/^export default /m.test(source) ? ["default"] : [])].filter(Boolean).sort();
}

/** Reads each command's actions and flags from its help text. A flag that takes a value ends in `=`. */
async function describeCli(packageFolder) {
  const firstWords = (help) => [...help.matchAll(/^ {2}([a-z][\w-]*)/gm)].map(([, word]) => word);
  const commands = firstWords(await runCli(packageFolder, ["--help"]));
  const described = commands.map(async (command) => {
    const help = await runCli(packageFolder, [command, "--help"]);
    const flags = [...help.matchAll(/^ {2}(?:\w+ [A-Z]+ )?(--[\w-]+)( [A-Z])?/gm)];
    return [`splitkey ${command}`, [...firstWords(help), ...flags.map(([, flag, value]) => flag + (value ? "=" : ""))]];
  });
  return Object.fromEntries(await Promise.all(described));
}
