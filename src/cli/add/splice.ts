/** Inserts into source text and leaves the rest unchanged. The positions come from a parser. */

export interface Span {
  start: number;
  end: number;
}

export type Insertion = [at: number, text: string];

export function insertAll(text: string, insertions: Insertion[]): string {
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  // Insert from the end, so that earlier positions stay valid. Insertions at the same position keep their order.
  const ordered = [...insertions].sort(([one], [other]) => one - other).reverse();
  return ordered.reduce(
    (result, [at, added]) => result.slice(0, at) + added.replaceAll("\n", lineEnd) + result.slice(at),
    text,
  );
}

export function indentAt(text: string, position: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", position - 1) + 1))?.[0] ?? "";
}

/** One level of this file's indentation. */
export function indentUnit(text: string): string {
  return /^(\t| {2,4})(?=[^\s*])/m.exec(text)?.[1] ?? "  ";
}

/** Inserts lines after `position`, and after any comment that follows on the same line. */
export function linesAfter(text: string, position: number, lines: string, indent: string): Insertion {
  const rest =
    /^[ \t]*,?(?:[ \t]*\/\*.*?\*\/)*[ \t]*,?[ \t]*(?:\/\/.*)?(?=\r?\n|$)/.exec(text.slice(position))?.[0] ?? "";
  return [position + rest.length, `\n${lines}`.replaceAll("\n", `\n${indent}`).replace(/[ \t]+(?=\n)/g, "")];
}

/** Appends to a list in brackets or braces, with the same layout as its last item. */
export function appendToList(text: string, list: Span, last: Span | undefined, items: string[]): Insertion[] {
  const indent = indentAt(text, last?.start ?? list.start);
  if (!last || !text.slice(list.start, last.start).includes("\n")) {
    const inline = items.map((item) => item.replace(/\n\s*/g, " ")).join(", ");
    return [last ? [last.end, `, ${inline}`] : [list.start + 1, inline]];
  }
  const hasComma = /^(?:\s|\/\*.*?\*\/)*,/.test(text.slice(last.end));
  const [at, lines] = linesAfter(text, last.end, items.join(",\n"), indent);
  // If the list closes on the same line, an existing trailing comma now follows the new items.
  if (at === last.end) return [[at, `,${lines}`]];
  if (hasComma) return [[at, `${lines},`]];
  return [
    [last.end, ","],
    [at, lines],
  ];
}
