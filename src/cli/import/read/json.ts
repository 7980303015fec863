import { JSONParser, TokenType } from "@streamparser/json";
import { CliError } from "../../shared/errors.ts";
import { type FoundRow, isObject, rowOf } from "./row.ts";
import type { Text } from "./text.ts";

/** Where a document keeps its rows: Firebase and Keycloak in `users`, `wrangler d1 execute` in `results`. */
const LISTS = ["users", "results", "data", "rows"];
/**
 * Everything that is not a row stays in memory. The largest known case is a Keycloak realm with its clients and roles.
 */
const MAX_BETWEEN_ROWS = 20_000_000;

export function isJson({ head }: Text): boolean {
  return /^\s*(?:\{|\[\s*[[\]{])/.test(head);
}

export function jsonRows(file: string, text: Text): AsyncIterable<FoundRow> {
  const first = parseLine(text.head.trimStart().split("\n", 1)[0] ?? "");
  return first && !isWrapper(first) ? fromLines(file, text) : fromDocument(file, text);
}

function isWrapper(value: Record<string, unknown>): boolean {
  return "realm" in value || LISTS.some((name) => Array.isArray(value[name]));
}

function parseLine(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** In JSON lines, a bad line does not affect the other lines. */
async function* fromLines(file: string, { chunks }: Text): AsyncIterable<FoundRow> {
  let [line, rest] = [0, ""];
  function* read(texts: string[]): Iterable<FoundRow> {
    for (const text of texts) {
      line++;
      const value = parseLine(text.trim());
      if (value) yield { row: rowOf(value), line };
      else if (text.trim()) yield { row: new Map(), line, problem: "the line is not one whole JSON object" };
    }
  }
  for await (const chunk of chunks) {
    const texts = chunk.split("\n");
    texts[0] = rest + texts[0];
    rest = texts.pop() ?? "";
    yield* read(texts);
    if (rest.length > MAX_BETWEEN_ROWS) throw new CliError(`${file}:${line + 1} is too long to be one user.`);
  }
  yield* read([rest]);
}

async function* fromDocument(file: string, { chunks }: Text): AsyncIterable<FoundRow> {
  const parser = new JSONParser({ separator: "", paths: ["$", "$.*", ...LISTS.flatMap(pathsInto)] });
  const found: FoundRow[] = [];
  const openedOn: number[] = [];
  let [line, startLine, lastLine, number, sinceRow] = [1, 1, 0, 0, 0];

  parser.onToken = ({ token }) => {
    if (token === TokenType.LEFT_BRACE) openedOn.push(line);
    if (token === TokenType.RIGHT_BRACE) startLine = openedOn.pop() ?? line;
  };
  parser.onValue = ({ value, parent, stack }) => {
    if (Array.isArray(parent)) parent.pop();
    else if (parent || !isObject(value)) return;
    if (isObject(value) && stack.length < 2 && isWrapper(value)) return;
    const around = stack.at(-1)?.value;
    const row = rowOf(isObject(value) ? value : {});
    if (isObject(around) && around.realm) row.set("realm", around.realm);
    const problem = isObject(value) ? undefined : "it is not a JSON object";
    number++;
    found.push({ row, line: startLine, number: startLine === lastLine ? number : undefined, problem });
    [lastLine, sinceRow] = [startLine, 0];
  };

  // The parser's own message may quote the file.
  for await (const chunk of chunks) {
    try {
      // The parser counts no lines, so it is fed one at a time.
      for (const [index, text] of chunk.split("\n").entries()) {
        if (index > 0) line++;
        parser.write(index > 0 ? `\n${text}` : text);
      }
    } catch {
      throw new CliError(`${file}:${line} is not valid JSON. Look for a comment, a stray comma or a wrong quote.`);
    }
    yield* found.splice(0);
    sinceRow += chunk.length;
    if (sinceRow > MAX_BETWEEN_ROWS) throw new CliError(`${file} has no list of users, at its top or under "users".`);
  }
  try {
    if (!parser.isEnded) parser.end();
  } catch {
    throw new CliError(`${file} is cut short: its JSON stops at line ${line}, unfinished.`);
  }
}

function pathsInto(list: string): string[] {
  return [`$.${list}.*`, `$.*.${list}.*`];
}
