/** Ends a command with a message for the user, and without a stack trace. */
export class CliError extends Error {
  readonly exitCode: number = 1;
}

/** The command line itself is wrong, and nothing was tried. */
export class UsageError extends CliError {
  override readonly exitCode = 2;
}

/** The server is unreachable or busy, so the same request may work later. */
export class UnavailableError extends CliError {}

/** Runs a command and sets the exit code. An error of any other class is a bug, and keeps its stack trace. */
export async function runCommand(command: () => Promise<void>): Promise<void> {
  try {
    await command();
  } catch (error) {
    if (!(error instanceof CliError)) throw error;
    if (error.message) console.error(error.message);
    process.exitCode = error.exitCode;
  }
}

export function bullets(lines: string[]): string {
  return lines.map((line) => `  - ${line}`).join("\n");
}
