/** Adds to TOML, JSON and JSONC files, and keeps their comments and layout. */
import { isDeepStrictEqual } from "node:util";
import { patch } from "@decimalturn/toml-patch";
import { findNodeAtLocation, type Node, parseTree } from "jsonc-parser";
import { parseConfig } from "../shared/app.ts";
import { appendToList, indentUnit, insertAll, type Span } from "./splice.ts";

/** Items to add to the list `name` in the table at the path `table`. A missing list is created. */
export interface Addition {
  table: string[];
  name: string;
  items: (string | Record<string, string>)[];
}

/** Returns the new text. Returns `undefined` unless that text parses to the old value plus exactly this addition. */
export function addToConfig(path: string, text: string, addition: Addition): string | undefined {
  const { table, name, items } = addition;
  const read = (source: string): unknown => JSON.parse(JSON.stringify(parseConfig(path, source)));
  try {
    const wanted = parseConfig(path, text);
    const owner = table.reduce<unknown>((parent, key) => Reflect.get(Object(parent), key), wanted) as Record<
      string,
      unknown
    >;
    owner[name] = [...(Array.isArray(owner[name]) ? owner[name] : []), ...items];
    const changed = path.endsWith(".toml") ? addToToml(text, wanted, addition) : addToJson(text, addition);
    return isDeepStrictEqual(read(changed), JSON.parse(JSON.stringify(wanted))) ? changed : undefined;
  } catch {
    return undefined;
  }
}

/** Tables are appended as `[[name]]` sections at the end of the file, unless the existing list is inline. */
function addToToml(text: string, wanted: unknown, addition: Addition): string {
  if (typeof addition.items[0] === "string") {
    // Insert the key directly under its heading, where it cannot separate the next table from its comment.
    const at = text.split("\n").findIndex((line) => line.replace(/\s|#.*/g, "") === `[${addition.table.join(".")}]`);
    if (at < 0 || text.includes(addition.name)) return patch(text, wanted);
    const end = text
      .split("\n")
      .slice(0, at + 1)
      .join("\n")
      .replace(/\r$/, "").length;
    return insertAll(text, [[end, `\n${formatAddition("file.toml", addition)}`]]);
  }
  const appended = insertAll(text, [
    [text.length, `${text.endsWith("\n") ? "" : "\n"}\n${formatAddition("file.toml", addition)}\n`],
  ]);
  const isInline = new RegExp(`^\\s*${addition.name}\\s*=`, "m").test(text);
  return isInline ? patch(text, wanted) : appended;
}

function addToJson(text: string, { table, name, items }: Addition): string {
  const root = parseTree(text, [], { allowTrailingComma: true }) as Node;
  const existing = findNodeAtLocation(root, [...table, name]);
  // `run_worker_first` may be there as `false`.
  if (existing && existing.type !== "array") {
    return text.slice(0, existing.offset) + jsonList(items, "") + text.slice(existing.offset + existing.length);
  }
  const list = existing ?? (findNodeAtLocation(root, table) as Node);
  const added = existing ? items.map(json) : [`"${name}": ${jsonList(items, indentUnit(text))}`];
  const last = list.children?.at(-1);
  return insertAll(text, appendToList(text, spanOf(list), last && spanOf(last), added));
}

/** Formats the addition for the user to paste. */
export function formatAddition(path: string, { table, name, items }: Addition): string {
  if (!path.endsWith(".toml")) return `"${name}": ${jsonList(items, "  ")}`;
  if (typeof items[0] === "string") return `${name} = ${jsonList(items, "")}`;
  const heading = [...table, name].map((key) => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key))).join(".");
  const fields = (item: object | string): string[] =>
    Object.entries(item).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  return items.map((item) => [`[[${heading}]]`, ...fields(item)].join("\n")).join("\n\n");
}

function jsonList(items: Addition["items"], unit: string): string {
  if (typeof items[0] === "string") return `[${items.map(json).join(", ")}]`;
  return `[\n${items.map((item) => unit + json(item)).join(",\n")}\n]`;
}

function json(item: Addition["items"][number]): string {
  return JSON.stringify(item, null, " ").replace(/\n ?/g, " ");
}

function spanOf({ offset, length }: Node): Span {
  return { start: offset, end: offset + length };
}
