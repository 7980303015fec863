/** All access to D1: building SQL, running it, and turning D1's failures into `ApiError`s. */

import { ApiError } from "../../../protocol/api-error.ts";
import { hasErrorFlag, retryTransient } from "../retry.ts";

/** SQL with its bound values. `Row` is the type of the rows that it returns. */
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

/** A list for `IN`. It is bound as one value, because D1 allows only 100 bound values in a statement. */
export function listOf(items: readonly string[]): Statement {
  return sql`(SELECT value FROM json_each(${JSON.stringify(items)}))`;
}

/** A condition that is true if any of these is. With none, it is false. */
export function anyOf(conditions: (Statement | undefined)[]): Statement {
  const given = conditions.filter((condition) => condition !== undefined);
  return sql`(${given.reduce((others, condition) => sql`${others} OR (${condition})`, sql`0`)})`;
}

/**
 * Aborts its batch unless `condition` holds. The error is a `conflict` whose `details.precondition` is `name`, unless
 * the batch had been retried: see `toApiError`.
 *
 * D1 has no interactive transactions, and SQLite can raise a custom error only in a trigger. So the name is passed as
 * an invalid JSON path, which SQLite quotes in its error message. If SQLite ever accepted that path, the batch would
 * still abort, because the table's CHECK constraint rejects the 0.
 *
 * @example precondition("not_suspended", sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND NOT suspended)`)
 */
export function precondition(name: string, condition: Statement): Statement {
  return sql`INSERT INTO preconditions SELECT ifnull(json_extract('{}', ${`precondition:${name}`}), 0)
    WHERE NOT (${condition})`;
}

/** `write`, followed by a precondition that aborts the batch if `write` changed no row. */
export function mustChange(name: string, write: Statement): Statement[] {
  return [write, precondition(name, sql`changes() > 0`)];
}

/**
 * Flags an INSERT that has a new, unique primary key. Sending its batch again cannot have a second effect, so the batch
 * is safe to retry when we do not know whether it committed.
 */
export function onlyOnce(insert: Statement): Statement {
  return { ...insert, isOnlyOnce: true };
}

export async function all<Row>(db: D1Database, statement: Statement<Row>): Promise<Row[]> {
  return (await execute([statement], () => prepare(db, statement).all<Row>())).results;
}

export async function first<Row>(db: D1Database, statement: Statement<Row>): Promise<Row | undefined> {
  return (await all(db, statement))[0];
}

export async function isTrue(db: D1Database, condition: Statement): Promise<boolean> {
  return (await first(db, sql`SELECT 1 WHERE ${condition}`)) !== undefined;
}

export async function countChanges(db: D1Database, statement: Statement): Promise<number> {
  return (await execute([statement], () => prepare(db, statement).run())).meta.changes;
}

export async function sizeInBytes(db: D1Database): Promise<number> {
  const statement = sql`SELECT 1`;
  return (await execute([statement], () => prepare(db, statement).run())).meta.size_after;
}

/** Runs `writes` and then `reads` as one transaction, and returns each read's rows under its name. */
export async function commit<Reads extends Record<string, Statement>>(
  db: D1Database,
  writes: Statement[],
  reads?: Reads,
): Promise<RowsOf<Reads>> {
  const statements = [...writes, ...Object.values(reads ?? {})];
  const results = await execute(statements, () => db.batch(statements.map((statement) => prepare(db, statement))));
  const rows = Object.keys(reads ?? {}).map((name, index) => [name, results[writes.length + index]?.results]);
  return Object.fromEntries(rows) as RowsOf<Reads>;
}

type RowsOf<Reads> = { [Name in keyof Reads]: Reads[Name] extends Statement<infer Row> ? Row[] : never };

function prepare(db: D1Database, { text, values }: Statement): D1PreparedStatement {
  return db.prepare(text).bind(...values);
}

async function execute<Result>(statements: Statement[], query: () => Promise<Result>): Promise<Result> {
  let wasRetried = false;
  const send = (isRetry: boolean): Promise<Result> => {
    wasRetried = isRetry;
    return query();
  };
  try {
    return await retryTransient(send, (error) => isTransient(error) && isSafeToRetry(statements));
  } catch (cause) {
    throw toApiError(cause, wasRetried);
  }
}

/** D1's errors differ only in their messages. */
function toApiError(cause: unknown, wasRetried: boolean): ApiError {
  const message = String(cause);
  const isConflict = /JSON path|constraint failed/.test(message);
  // `conflict` promises that nothing was changed, and a retry may have collided with its own first attempt.
  if (isConflict && !wasRetried) {
    const name = /(?:precondition:|constraint failed: )([\w.]+)/.exec(message)?.[1] ?? "unnamed";
    return new ApiError("conflict", { precondition: name, cause: `The precondition "${name}" failed` });
  }
  if (/no such (table|column)|has no column/.test(message)) return missingMigration(message);
  return new ApiError("unavailable", { cause });
}

/** The errors that D1's documentation says to retry. An overloaded database is not among them. */
const TRANSIENT =
  /Network connection lost|storage caused object to be reset|because its code was updated|due to transient issue/;

function isTransient(error: unknown): boolean {
  return hasErrorFlag(error, "retryable") || TRANSIENT.test(String(error));
}

function isSafeToRetry(statements: Statement[]): boolean {
  return statements.some(({ isOnlyOnce }) => isOnlyOnce) || statements.every(({ text }) => text.startsWith("SELECT"));
}

export function missingMigration(symptom: string): ApiError {
  const fix = "Run `npx splitkey deploy` (in development, `npx splitkey dev`): each applies the migrations.";
  return new ApiError("misconfigured", {
    cause: `A migration is missing (${symptom}). ${fix}`,
    problems: ["migrations"],
  });
}
