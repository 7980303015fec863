/** A list on disk whose items can be found by key. In memory, an item takes 8 bytes, and each of its keys 12. */
import { scratchFile } from "./temp-file.ts";

const BUCKETS = 2 ** 20;
const PAGE_LENGTH = 2 ** 16;

export interface Spool<Item> {
  size(): number;
  add(item: Item): void;
  /** Items are numbered from 0. */
  get(number: number): Item;
  /** The items that have this key, newest first, without the item numbered `except`. */
  find(key: string, except: number): Iterable<Item>;
  close(): void;
}

export function createSpool<Item>(keysOf: (item: Item) => string[]): Spool<Item> {
  const file = scratchFile();
  const ends = numbers(Float64Array);
  // A hash table with an entry for each key of each item. Entries are numbered from 1.
  const [hashes, owners, earlier] = [numbers(Uint32Array), numbers(Uint32Array), numbers(Uint32Array)];
  const lastInBucket = new Uint32Array(BUCKETS);

  function add(item: Item): void {
    for (const hash of new Set(keysOf(item).map(hashOf))) {
      hashes.push(hash);
      owners.push(ends.size());
      earlier.push(lastInBucket[hash % BUCKETS] ?? 0);
      lastInBucket[hash % BUCKETS] = hashes.size();
    }
    ends.push(file.append(JSON.stringify(item)));
  }

  function get(number: number): Item {
    return JSON.parse(file.read(ends.at(number - 1), ends.at(number)));
  }

  function* find(key: string, except: number): Iterable<Item> {
    const hash = hashOf(key);
    for (let entry = lastInBucket[hash % BUCKETS]; entry; entry = earlier.at(entry - 1)) {
      if (hashes.at(entry - 1) !== hash || owners.at(entry - 1) === except) continue;
      const item = get(owners.at(entry - 1));
      if (keysOf(item).includes(key)) yield item;
    }
  }

  return { size: ends.size, add, get, find, close: file.close };
}

/** A list that grows by pages, so that it is never copied. An index out of range gives 0. */
function numbers(Page: Uint32ArrayConstructor | Float64ArrayConstructor) {
  const pages: (Uint32Array | Float64Array)[] = [];
  let size = 0;
  function push(value: number): void {
    const page = pages[Math.floor(size / PAGE_LENGTH)] ?? new Page(PAGE_LENGTH);
    if (size % PAGE_LENGTH === 0) pages.push(page);
    page[size++ % PAGE_LENGTH] = value;
  }
  const at = (index: number): number => pages[Math.floor(index / PAGE_LENGTH)]?.[index % PAGE_LENGTH] ?? 0;
  return { push, at, size: () => size };
}

/** FNV-1a. Collisions are harmless, because each match is checked against the item itself. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 16)) >>> 0;
}
