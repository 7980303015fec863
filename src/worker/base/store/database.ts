import { ApiError } from "../../../protocol/api-error.ts";
import { hasErrorFlag, retryTransient } from "../retry.ts";

/** SQL with its bound values. `Row` is what it returns. */
export interface Statement<Row = unknown> {
  text: string;
  values: (string | number | null)[];
  row?: Row;
  /** Set by `onlyOnce`. */
  isOnlyOnce?: true;
}

type Value = string | number | boolean | null | undefined | Statement;

/**
 * Binds every interpolated value, so that no text can become SQL. A nested statement is spliced in.
 *
 * @example sql`SELECT email FROM users WHERE uid = ${uid}`
 */
export function sql<Row = unknown>(parts: TemplateStringsArray, ...values: Value[]): Statement<Row> {
  const statement: Statement<Row> = { text: parts[0] ?? "", values: [] };
  values.forEach((value, index) => {
    if (typeof value === "object" && value !== null) {
      statement.text += value.text;
      statement.values.push(...value.values);
    } else {
      statement.text += "?";
      statement.values.push(typeof value === "boolean" ? Number(value) : (value ?? null));
    }
    statement.text += parts[index + 1];
  });
  return statement;
}

/** A list for `IN`, bound as one value: D1 allows only 100. */
export function listOf(items: readonly string[]): Statement {
  return sql`(SELECT value FROM json_each(${JSON.stringify(items)}))`;
}

/** Aborts its batch with `conflict` unless `condition` holds. An UPDATE that matches nothing would not. */
export function precondition(condition: Statement): Statement {
  return sql`INSERT INTO preconditions SELECT 0 WHERE NOT (${condition})`;
}

/** `write`, in a batch that is aborted if it changes no row. */
export function mustChange(write: Statement): Statement[] {
  return [write, precondition(sql`changes() > 0`)];
}

/**
 * Marks an INSERT whose primary key is new and among its values. A batch with one cannot commit twice,
 * so it is safe to send again when it is not known whether it committed.
 */
export function onlyOnce(insert: Statement): Statement {
  return { ...insert, isOnlyOnce: true };
}

export async function all<Row>(db: D1Database, statement: Statement<Row>): Promise<Row[]> {
  return (await ask([statement], () => prepare(db, statement).all<Row>())).results;
}

export async function first<Row>(db: D1Database, statement: Statement<Row>): Promise<Row | undefined> {
  return (await all(db, statement))[0];
}

export interface Page<Row> {
  rows: Row[];
  cursor: string | null;
  /** The search stopped early, so the page may be short or empty and still have a cursor. */
  incomplete?: true;
}

/** One page, from a query that asked for `size + 1` rows: the extra row shows whether there is another. */
export function page<Row>(rows: Row[], size: number, cursorOf: (row: Row) => string): Page<Row> {
  const last = rows.length > size ? rows[size - 1] : undefined;
  return { rows: rows.slice(0, size), cursor: last ? cursorOf(last) : null };
}

/** Where a search goes on that has read `count` rows of `inTurn`, if there are more. */
export async function stopAfter(
  db: D1Database,
  inTurn: Statement<{ last: string }>,
  count: number,
): Promise<Omit<Page<never>, "rows">> {
  const [row, next] = await all(db, sql<{ last: string }>`${inTurn} LIMIT 2 OFFSET ${count - 1}`);
  return row && next ? { cursor: row.last, incomplete: true } : { cursor: null };
}

export async function countChanges(db: D1Database, statement: Statement): Promise<number> {
  return (await ask([statement], () => prepare(db, statement).run())).meta.changes;
}

export async function sizeInBytes(db: D1Database): Promise<number> {
  const statement = sql`SELECT 1`;
  return (await ask([statement], () => prepare(db, statement).run())).meta.size_after;
}

/** Runs `writes` and then `reads` as one transaction, and returns each read's rows under its name. */
export async function commit<Reads extends Record<string, Statement>>(
  db: D1Database,
  writes: Statement[],
  reads?: Reads,
): Promise<RowsOf<Reads>> {
  const statements = [...writes, ...Object.values(reads ?? {})];
  const results = await ask(statements, () => db.batch(statements.map((statement) => prepare(db, statement))));
  const rows = Object.keys(reads ?? {}).map((name, index) => [name, results[writes.length + index]?.results]);
  return Object.fromEntries(rows) as RowsOf<Reads>;
}

type RowsOf<Reads> = { [Name in keyof Reads]: Reads[Name] extends Statement<infer Row> ? Row[] : never };

function prepare(db: D1Database, { text, values }: Statement): D1PreparedStatement {
  return db.prepare(text).bind(...values);
}

/** D1 tells its failures apart by message alone. */
async function ask<Result>(statements: Statement[], query: () => Promise<Result>): Promise<Result> {
  let wasRepeated = false;
  const send = (isRepeat: boolean): Promise<Result> => {
    wasRepeated = isRepeat;
    return query();
  };
  try {
    return await retryTransient(send, (error) => passes(error) && isSafeToRepeat(statements));
  } catch (cause) {
    // A repeat may have collided with its own first try, and `conflict` promises that nothing was changed.
    if (/constraint failed/.test(String(cause)) && !wasRepeated) throw new ApiError("conflict");
    if (/no such (table|column)|has no column/.test(String(cause))) throw missingMigration(String(cause));
    throw new ApiError("unavailable", { cause });
  }
}

/** The failures that D1's documentation says to retry. Those of an overloaded database are not among them. */
const PASSING =
  /Network connection lost|storage caused object to be reset|because its code was updated|due to transient issue/;

function passes(error: unknown): boolean {
  return hasErrorFlag(error, "retryable") || PASSING.test(String(error));
}

function isSafeToRepeat(statements: Statement[]): boolean {
  return statements.some(({ isOnlyOnce }) => isOnlyOnce) || statements.every(({ text }) => text.startsWith("SELECT"));
}

export function missingMigration(symptom: string): ApiError {
  const fix = "Run `npx splitkey deploy` (in development, `npx splitkey dev`): each applies the migrations.";
  return new ApiError("misconfigured", {
    cause: `A migration is missing (${symptom}). ${fix}`,
    problems: ["migrations"],
  });
}
