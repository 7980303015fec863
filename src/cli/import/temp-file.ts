import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CliError } from "../shared/errors.ts";

const WRITE_BYTES = 2 ** 16;

/**
 * A temporary file. It holds hashes and secrets, so it is unlinked at once: even a killed process leaves nothing
 * behind.
 */
export function scratchFile() {
  const descriptor = onDisk(() => {
    const folder = mkdtempSync(join(tmpdir(), "splitkey-import-"));
    const opened = openSync(join(folder, "rows"), "wx+", 0o600);
    rmSync(folder, { recursive: true });
    return opened;
  });
  let [waiting, size, written, buffer] = ["", 0, 0, Buffer.alloc(0)];

  function flush(): void {
    if (waiting) onDisk(() => writeFileSync(descriptor, waiting));
    [waiting, written] = ["", size];
  }

  /** Returns the file's new size in bytes. */
  function append(text: string): number {
    waiting += text;
    size += Buffer.byteLength(text);
    if (size - written > WRITE_BYTES) flush();
    return size;
  }

  function read(start: number, end: number): string {
    if (end > written) flush();
    if (buffer.length < end - start) buffer = Buffer.alloc(2 * (end - start));
    return buffer.toString("utf8", 0, readSync(descriptor, buffer, 0, end - start, start));
  }

  return { append, read, close: () => closeSync(descriptor) };
}

function onDisk<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new CliError(`Could not write to ${tmpdir()} (${code}). Set TMPDIR to a folder with room for the export.`);
  }
}
