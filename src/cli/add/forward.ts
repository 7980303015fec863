/** Plans the code in the app's Worker that forwards /auth/* and the OAuth metadata paths to Splitkey. */

import type { Plan } from "./plan-types.ts";
import { scanRoutes } from "./scan-routes.ts";
import {
  addImport,
  defaultExport,
  type Expression,
  findDeclaration,
  findMember,
  type Member,
  readSource,
  resolveValue,
  type Source,
  spanOf,
  statementEnd,
} from "./source.ts";
import { type Insertion, indentAt, indentUnit, insertAll, linesAfter } from "./splice.ts";

type Handler = Extract<
  Expression | Member,
  { type: "ObjectMethod" | "ArrowFunctionExpression" | "FunctionExpression" }
>;

const IMPORT = 'import { forwardAuth } from "splitkey/server";';

/** Paths to forward, as a Hono route and as a condition on a pathname. */
interface Paths {
  route: string;
  test(pathname: string): string;
}

const PAGES: Paths = { route: "/auth/*", test: (pathname) => `${pathname}.startsWith("/auth/")` };
/** RFC 8414 §3.1 puts the issuer's path last, so these paths belong only to Splitkey. */
const METADATA: Paths = {
  route: "/.well-known/:name/auth",
  test: (pathname) => String.raw`/^\/\.well-known\/[\w-]+\/auth$/.test(${pathname})`,
};

function forwardingStatements(all: Paths[], request: string, env: string): string {
  const pathname = `new URL(${request}.url).pathname`;
  return all.map(({ test }) => `if (${test(pathname)}) return forwardAuth(${request}, ${env});`).join("\n");
}

/** Whether the file is build output, which a framework's next build would overwrite. */
export function isBuildOutput(main: string): boolean {
  return /(?:^|[\\/])(?:node_modules|dist|build|\.[\w-]+)[\\/]/.test(main);
}

export function planForwarding(plan: Plan, main: string, hasOAuth: boolean): void {
  const { forwards, forwardsMetadata, servesAuth } = scanRoutes(main);
  const missing = [...(forwards ? [] : [PAGES]), ...(forwardsMetadata ? [] : [METADATA])];
  if (missing.length === 0) return;
  const source = readSource(main);
  const problem = `${main} does not forward ${forwards ? "the OAuth metadata paths" : "/auth/*"} to Splitkey.`;
  const hasConflictingRoutes = servesAuth && !forwards;
  const isOptional = forwards && !hasOAuth;
  const isNameTaken = /\b(?:function|const|let|var)\s+forwardAuth\b/.test(source.code);
  const insertions =
    hasConflictingRoutes || isNameTaken || isBuildOutput(main) ? undefined : planInsertions(source, missing);
  const isImported = /\bimport\s*\{[^}]*\bforwardAuth\s*[,}]/.test(source.code);
  if (insertions) {
    const text = insertAll(source.text, [...(isImported ? [] : [addImport(source, IMPORT)]), ...insertions]);
    plan.edits.push({ problem, path: main, text, isOptional });
  } else if (!isOptional) {
    const first = hasConflictingRoutes
      ? "Your Worker serves paths under /auth/ itself. Move those, and then add"
      : "Add";
    const advice = `${first} this where your Worker first sees a request, or give Splitkey a route of its own:`;
    plan.manualSteps.push({
      problem,
      advice,
      paste: `${IMPORT}\n// …\n${forwardingStatements(missing, "request", "env")}`,
    });
  }
}

function planInsertions(source: Source, paths: Paths[]): Insertion[] | undefined {
  const exported = defaultExport(source) as Expression | undefined;
  const member = findMember(resolveValue(source, exported), "fetch");
  if (!member) return insertIntoHono(source, exported, paths);
  const handler = member.type === "ObjectMethod" ? member : resolveValue(source, member.value);
  if (handler?.type === "MemberExpression") return insertIntoHono(source, handler.object as Expression, paths);
  return handler && "params" in handler ? insertIntoHandler(source, handler, paths) : undefined;
}

/** Inserts the routes first, so that neither the app's middleware nor a `basePath` applies to them. */
function insertIntoHono(source: Source, app: Expression | undefined, paths: Paths[]): Insertion[] | undefined {
  const { text, styled } = source;
  const value = resolveValue(source, app);
  const start = startOfChain(value);
  const className = start?.type === "NewExpression" && start.callee.type === "Identifier" ? start.callee.name : "";
  if (!start || !/^(?:OpenAPI)?Hono$/.test(className)) return undefined;

  const routes = paths.map(({ route }) => `.all("${route}", (c) => forwardAuth(c.req.raw, c.env))`);
  const name = app?.type === "Identifier" ? app.name : "";
  const declaration = name && start === value ? findDeclaration(source, name) : undefined;
  const statements = styled(routes.map((route) => `\n${name}${route};`).join(""));
  if (declaration) return [linesAfter(text, statementEnd(text, declaration.statement), statements, "")];
  // In a chain, `all` would drop the methods of a subclass from the type.
  if (className !== "Hono") return undefined;
  const indent = /^\r?\n([ \t]*)\./.exec(text.slice(spanOf(start).end))?.[1];
  return [
    [spanOf(start).end, routes.map((route) => (indent === undefined ? "" : `\n${indent}`) + styled(route)).join("")],
  ];
}

function startOfChain(node: Expression | undefined): Expression | undefined {
  if (node?.type !== "CallExpression" || node.callee.type !== "MemberExpression") return node;
  return startOfChain(node.callee.object as Expression);
}

/** Inserts the conditions as the first statements of `fetch(request, env)`. */
function insertIntoHandler({ text, code, styled }: Source, handler: Handler, paths: Paths[]): Insertion[] | undefined {
  const { body, params, returnType } = handler;
  const [request, env] = params;
  if (body.type !== "BlockStatement" || request?.type !== "Identifier" || (returnType && !handler.async))
    return undefined;
  // Adding a parameter needs parentheses, and must not shadow an `env` that the file already uses.
  const hasBrackets = text.slice(spanOf(handler).start, spanOf(request).start).includes("(");
  if (env ? env.type !== "Identifier" : !hasBrackets || /(?<!\.)\benv\b/.test(code)) return undefined;

  const [outer, next] = [indentAt(text, spanOf(body).start), indentAt(text, spanOf(body.body[0] ?? body).start)];
  const lines = styled(forwardingStatements(paths, request.name, env?.type === "Identifier" ? env.name : "env"));
  const [at, added] = linesAfter(text, spanOf(body).start + 1, lines, next === outer ? outer + indentUnit(text) : next);
  const parameter: Insertion = [spanOf(request).end, request.typeAnnotation ? ", env: unknown" : ", env"];
  return [...(env ? [] : [parameter]), [at, /^\r?\n/.test(text.slice(at)) ? added : `${added}\n`]];
}
