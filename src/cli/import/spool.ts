/** A list on disk whose items can be found by key, so that memory stays the same however many users there are. */
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Failure } from "../shared/failure.ts";

/** The index takes 4 bytes of memory for each. Up to some ten million keys, a look-up reads only a few entries. */
const BUCKETS = 2 ** 22;
/** An entry of the index: the bucket's previous entry, and the item's offset and length. */
const ENTRY_BYTES = 16;
const BLOCK_BYTES = 2 ** 18;

export interface Spool<Item> {
  add(item: Item): void;
  /** The items that have this key, the last one first. */
  find(key: string): Iterable<Item>;
  all(): Iterable<Item>;
  close(): void;
}

export function createSpool<Item>(keysOf: (item: Item) => string[]): Spool<Item> {
  const [items, index] = [scratchFile(), scratchFile()];
  /** The number of each bucket's last entry, from 1. */
  const lastEntries = new Uint32Array(BUCKETS);
  let entries = 0;

  function add(item: Item): void {
    const body = Buffer.from(`${JSON.stringify(item)}\n`);
    const offset = items.append(body);
    for (const bucket of new Set(keysOf(item).map(bucketOf))) {
      const entry = Buffer.allocUnsafe(ENTRY_BYTES);
      entry.writeUInt32LE(lastEntries[bucket] ?? 0, 0);
      entry.writeUInt32LE(body.length, 4);
      entry.writeDoubleLE(offset, 8);
      index.append(entry);
      lastEntries[bucket] = ++entries;
    }
  }

  function* find(key: string): Iterable<Item> {
    for (let number = lastEntries[bucketOf(key)]; number; ) {
      const entry = index.read((number - 1) * ENTRY_BYTES, ENTRY_BYTES);
      const item: Item = JSON.parse(items.read(entry.readDoubleLE(8), entry.readUInt32LE(4)).toString());
      if (keysOf(item).includes(key)) yield item;
      number = entry.readUInt32LE(0);
    }
  }

  function* all(): Iterable<Item> {
    const decoder = new TextDecoder();
    for (let offset = 0, rest = ""; ; offset += BLOCK_BYTES) {
      const block = items.read(offset, BLOCK_BYTES);
      if (block.length === 0) return;
      const lines = (rest + decoder.decode(block, { stream: true })).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) yield JSON.parse(line);
    }
  }

  function close(): void {
    items.close();
    index.close();
  }
  return { add, find, all, close };
}

/** FNV-1a. It only spreads the keys. */
function bucketOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return ((hash >>> 22) ^ hash) & (BUCKETS - 1);
}

/** It holds hashes and secrets, so it loses its name at once: even a killed process leaves nothing behind. */
function scratchFile() {
  const descriptor = onDisk(() => {
    const folder = mkdtempSync(join(tmpdir(), "splitkey-import-"));
    const opened = openSync(join(folder, "rows"), "wx+", 0o600);
    rmSync(folder, { recursive: true });
    return opened;
  });
  const waiting: Buffer[] = [];
  let [size, written] = [0, 0];

  function flush(): void {
    if (written < size) onDisk(() => writeFileSync(descriptor, Buffer.concat(waiting.splice(0))));
    written = size;
  }
  return {
    /** Gives the offset. */
    append(bytes: Buffer): number {
      if (size - written > BLOCK_BYTES) flush();
      waiting.push(bytes);
      size += bytes.length;
      return size - bytes.length;
    },
    read(offset: number, length: number): Buffer {
      flush();
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    },
    close: () => closeSync(descriptor),
  };
}

function onDisk<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Failure(`Could not write to ${tmpdir()} (${code}). Set TMPDIR to a folder with room for the export.`);
  }
}
