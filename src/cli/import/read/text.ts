/** Reads a file as text, whatever its compression and Unicode encoding. */
import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { CliError } from "../../shared/errors.ts";

/** Enough text to detect a file's format. */
const HEAD_LENGTH = 65_536;

const NOT_TEXT: [RegExp, string][] = [
  [/^PK\p{Cc}{2}/u, "is a zip archive or a spreadsheet's own format. Unpack it, or save it as CSV UTF-8"],
  [/^\xd0\xcf.\xe0/s, "is in a spreadsheet's own format. Save it as CSV UTF-8"],
  [/^SQLite format 3/, "is a database. Export its tables as CSV or JSON"],
  [/^-----BEGIN PGP|^[\x84\x85\xc1]/, "is encrypted. Decrypt it with gpg first"],
];

export interface Text {
  /** The start of the text. */
  head: string;
  /** The whole text, with every line ending converted to `\n`. */
  chunks: AsyncIterable<string>;
}

/** Reads the file once only, so that it may be a pipe. */
export async function openText(file: string): Promise<Text> {
  const [start, chunks] = await peek(decode(file), HEAD_LENGTH);
  return { head: start.join(""), chunks };
}

/** Returns the first items, up to a total size, and an iterable of all items including those. */
export async function peek<Item>(
  source: AsyncIterable<Item>,
  size: number,
  sizeOf = (item: Item): number => (item as { length: number }).length,
): Promise<[Item[], AsyncIterable<Item>]> {
  const iterator = source[Symbol.asyncIterator]();
  const start: Item[] = [];
  for (let total = 0; total < size; ) {
    const next = await iterator.next();
    if (next.done) break;
    start.push(next.value);
    total += sizeOf(next.value);
  }
  async function* all(): AsyncIterable<Item> {
    yield* start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

async function* decode(file: string): AsyncIterable<string> {
  const [start, bytes] = await peek(decompress(file), 64);
  const encoding = detectEncoding(file, Buffer.concat(start).toString("latin1", 0, 64));
  const decoder = new TextDecoder(encoding, { fatal: true });
  let [line, endedInReturn] = [1, false];

  function next(chunk?: Buffer): string {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      // Legacy code pages cannot be told apart, and a wrong guess would permanently corrupt names and email addresses.
      const [good = ""] = new TextDecoder(encoding).decode(chunk).split(/(?<!^\ufffd*)\ufffd/);
      const where = `${file}:${line + countLineEnds(good)}`;
      throw new CliError(`${where} is not ${encoding}. Save the file as UTF-8 (in Excel, "CSV UTF-8").`);
    }
  }
  for await (const chunk of bytes) {
    const raw = next(chunk);
    const text: string = raw.slice(endedInReturn && raw.startsWith("\n") ? 1 : 0).replace(/\r\n?/g, "\n");
    endedInReturn = raw.endsWith("\r");
    line += countLineEnds(text);
    yield text;
  }
  next();
}

function detectEncoding(file: string, start: string): string {
  const binaryFormat = NOT_TEXT.find(([pattern]) => pattern.test(start));
  if (binaryFormat) throw new CliError(`${file} ${binaryFormat[1]}.`);
  if (/^\xff\xfe\0\0|^\0\0|^.\0\0\0/s.test(start)) throw new CliError(`${file} is not UTF-8. Save it as UTF-8.`);
  // Windows PowerShell's `>` and Excel's "Unicode text" write UTF-16.
  if (/^\xff\xfe|^.\0/s.test(start)) return "UTF-16LE";
  return /^\xfe\xff|^\0/.test(start) ? "UTF-16BE" : "UTF-8";
}

async function* decompress(file: string): AsyncIterable<Buffer> {
  try {
    const [start, bytes] = await peek<Buffer>(createReadStream(file), 2);
    const isGzip = Buffer.concat(start).toString("hex", 0, 2) === "1f8b";
    yield* isGzip ? pipeline(Readable.from(bytes), createGunzip(), () => {}) : bytes;
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code.startsWith("Z_")) throw new CliError(`${file} is a gzip file that is damaged or cut short.`);
    throw new CliError(`Could not read ${file} (${code}).`);
  }
}
