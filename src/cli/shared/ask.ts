import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { CliError } from "./errors.ts";
import { printable } from "./print.ts";

/** Prompts for one line. Returns `""` on Ctrl-C or at the end of the input. */
export function ask(question: string, { hidden = false } = {}): Promise<string> {
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  if (hidden) process.stderr.write(question);
  const lines = createInterface({ input: process.stdin, output, prompt: question, terminal: process.stdin.isTTY });
  // Pasted text may have several lines. Read them all, or the shell would run the rest.
  const typed: string[] = [];
  lines.prompt();
  return new Promise((resolve) => {
    lines.on("line", (line) => {
      typed.push(line);
      setTimeout(() => lines.close(), 50);
    });
    lines.on("close", () => {
      if (hidden || !process.stdin.isTTY) process.stderr.write("\n");
      resolve(typed.join("\n"));
    });
  });
}

/** Ends the command unless the user answers yes. */
export async function confirm(question: string): Promise<void> {
  if (/^y(es)?$/i.test((await ask(`${printable(question)} [y/N] `)).trim())) return;
  throw new CliError("Nothing was changed. To skip this question, pass --yes.");
}
