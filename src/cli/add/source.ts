/** Parses JavaScript and TypeScript, to find where to insert a line. */
import { parse } from "@babel/parser";
import { readText } from "../shared/env-file.ts";
import { type Insertion, linesAfter, type Span } from "./splice.ts";

type Program = ReturnType<typeof parse>["program"];
type Statement = Program["body"][number];
export type Expression = Extract<Statement, { type: "ExpressionStatement" }>["expression"];
export type Member = Extract<Expression, { type: "ObjectExpression" }>["properties"][number];
/** Any node of the syntax tree. */
type SyntaxNode = { type: string; start?: number | null; end?: number | null };

export interface Source {
  text: string;
  /** The text with its comments replaced by spaces, so that a search matches only code. */
  code: string;
  /** Empty for a file that does not parse. */
  statements: Statement[];
  /** Adapts code to this file's style of quotes and semicolons. */
  styled(code: string): string;
}

export function readSource(path: string, text = readText(path)): Source {
  const file = tryParse(path, text);
  const statements = file?.program.body ?? [];
  const blank = (code: string, { start, end }: Span): string => code.slice(0, start).padEnd(end) + code.slice(end);
  const first = statements.find(({ type }) => type === "ImportDeclaration") ?? statements[0];
  const sample = first ? textOf({ text }, first) : '"";';
  const [quote, semicolon] = [/["']/.exec(sample)?.[0] ?? '"', /;$/m.test(sample) ? ";" : ""];
  const styled = (code: string): string => code.replaceAll('"', quote).replace(/;$/gm, semicolon);
  return { text, code: (file?.comments ?? []).map(spanOf).reduce(blank, text), statements, styled };
}

function tryParse(path: string, text: string): ReturnType<typeof parse> | undefined {
  try {
    const plugins = /\.[cm]?ts$/.test(path) ? (["typescript"] as const) : (["typescript", "jsx"] as const);
    return parse(text, { sourceType: "module", plugins: [...plugins, "decorators"] });
  } catch {
    return undefined;
  }
}

export function textOf({ text }: Pick<Source, "text">, node: SyntaxNode): string {
  return text.slice(spanOf(node).start, spanOf(node).end);
}

export function spanOf({ start, end }: SyntaxNode): Span {
  return { start: start ?? 0, end: end ?? 0 };
}

/** Removes `satisfies` and `as` from an expression, and resolves an identifier to its top-level `const`. */
export function resolveValue(source: Source, node: SyntaxNode | null | undefined): Expression | undefined {
  const value = node as Expression | null | undefined;
  if (value?.type === "TSSatisfiesExpression" || value?.type === "TSAsExpression")
    return resolveValue(source, value.expression);
  const declared = value?.type === "Identifier" ? findDeclaration(source, value.name)?.value : undefined;
  return declared && declared.type !== "Identifier" ? resolveValue(source, declared) : (value ?? undefined);
}

/** Finds a top-level `const`. A name that is declared twice is ambiguous, so it gives `undefined`. */
export function findDeclaration(
  { statements, code }: Source,
  name: string,
): { statement: Statement; value: Expression } | undefined {
  if (code.split(new RegExp(`\\b(?:const|let|var)\\s+${name.replaceAll("$", "\\$")}\\b`)).length > 2) return undefined;
  for (const statement of statements) {
    const inner = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    if (inner?.type !== "VariableDeclaration" || inner.kind !== "const") continue;
    const value = inner.declarations.find(({ id }) => id.type === "Identifier" && id.name === name)?.init;
    if (value) return { statement, value };
  }
  return undefined;
}

export function defaultExport({ statements }: Source): SyntaxNode | undefined {
  return statements.find((statement) => statement.type === "ExportDefaultDeclaration")?.declaration;
}

/** Finds an object's member by name, unless a later spread could override it. */
export function findMember(
  object: Expression | undefined,
  name: string,
): Exclude<Member, { type: "SpreadElement" }> | undefined {
  if (object?.type !== "ObjectExpression") return undefined;
  const isMatch = (member: Member): boolean =>
    member.type === "SpreadElement" ||
    (!member.computed && [Reflect.get(member.key, "name"), Reflect.get(member.key, "value")].includes(name));
  const last = object.properties.findLast(isMatch);
  return last?.type === "SpreadElement" ? undefined : last;
}

/**
 * In code without semicolons, the parser counts a `;` that starts the next line as part of this statement. The position
 * returned is before that `;`.
 */
export function statementEnd(text: string, statement: SyntaxNode): number {
  return spanOf(statement).end - (/\s*\n\s*;$/.exec(textOf({ text }, statement))?.[0].length ?? 0);
}

/** Inserts `line` after the file's imports, or at the top. */
export function addImport({ text, statements, styled }: Source, line: string): Insertion {
  const last = statements.findLast(({ type }) => type === "ImportDeclaration");
  if (last) return linesAfter(text, statementEnd(text, last), styled(line), "");
  // A shebang, directives and references must stay first, and a comment stays with what it describes.
  const first = statements[0]?.leadingComments?.find(({ value }) => !value.startsWith("/")) ?? statements[0];
  return [first?.start ?? 0, `${styled(line)}\n\n`];
}
