import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { Failure } from "./failure.ts";
import { printable } from "./print.ts";

/** One line from the person. Ctrl-C and the end of the input give `""`. */
export function ask(question: string, { hidden = false } = {}): Promise<string> {
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  if (hidden) process.stderr.write(question);
  const lines = createInterface({ input: process.stdin, output, prompt: question, terminal: process.stdin.isTTY });
  // A paste may hold several lines, which must not be left for the shell to run.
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

/** Ends the command unless the person says yes. */
export async function confirm(question: string): Promise<void> {
  if (/^y(es)?$/i.test((await ask(`${printable(question)} [y/N] `)).trim())) return;
  throw new Failure("Nothing was changed. To go on without this question, give --yes.");
}
