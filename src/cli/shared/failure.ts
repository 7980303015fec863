/** Ends a command with a message for the person who ran it, and no stack trace. */
export class Failure extends Error {
  readonly exitCode: number = 1;
}

/** The command line itself is wrong, and nothing was tried. */
export class Misuse extends Failure {
  override readonly exitCode = 2;
}

/** The server is away or busy, and the same request may work later. */
export class Outage extends Failure {}

/** Runs a command and sets the exit code. Any other error than a `Failure` is a bug, and keeps its stack. */
export async function runCommand(command: () => Promise<void>): Promise<void> {
  try {
    await command();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (error.message) console.error(error.message);
    process.exitCode = error.exitCode;
  }
}

export function bullets(lines: string[]): string {
  return lines.map((line) => `  - ${line}`).join("\n");
}
