/** Characters that could move the cursor, start an escape sequence or reorder a line. */
const CONTROL = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

export type Cell = string | number | boolean | null | undefined;

/** Escapes control characters, as in `\u001b`, so that a user's name cannot control the operator's terminal. */
export function printable(text: string): string {
  return text.replace(CONTROL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function printJson(value: unknown): void {
  // JSON.stringify does not escape C1 and bidirectional controls. The escaped form parses to the same text.
  console.log(JSON.stringify(value, null, 2).split("\n").map(printable).join("\n"));
}

export function printTable(rows: Cell[][]): void {
  const texts = rows.map((row) => row.map(cellText));
  const widths: number[] = [];
  for (const row of texts) {
    for (const [column, text] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, text.length);
  }
  for (const row of texts) {
    const padded = row.map((text, column) => text.padEnd(widths[column] ?? 0));
    console.log(padded.join("  ").trimEnd());
  }
}

function cellText(cell: Cell): string {
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  return printable(String(cell ?? "")) || "-";
}

/** Prints an additional table, unless it has no rows. */
export function printSection(heading: string[], rows: Cell[][]): void {
  if (rows.length === 0) return;
  console.log();
  printTable([heading, ...rows]);
}

/** Reports a change as a sentence or, with `--json`, as an object for scripts. */
export function printDone(options: { json?: boolean }, sentence: string, facts: object): void {
  if (options.json) printJson({ success: true, ...facts });
  else console.log(printable(sentence));
}
