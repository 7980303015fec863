import * as z from "zod/mini";
import { API_PATH, KEY_HEADER } from "../../protocol/names.ts";
import { ErrorReply } from "../../protocol/shapes.ts";
import type { Settings } from "../base/config/settings.ts";
import { sessionCookie } from "../core/sessions/cookie.ts";
import type { Level, Route } from "./route.ts";

const SESSION = [{ cookie: [], key: [] }];
const SECURITY: Record<Level, object[]> = {
  public: [],
  user: SESSION,
  full: SESSION,
  fresh: SESSION,
  admin: [{ admin: [] }, ...SESSION],
};

const AS_ITS_RFC = { description: "Parameters, replies and errors are those of the specification in the summary." };

/** The part of the document that depends only on the routes. It takes a few milliseconds to build, so it is cached. */
let paths: Record<string, Record<string, object>> | undefined;

/** An OpenAPI 3.1 document, built from the same schemas that validate the requests. */
export function describeApi(routes: Route[], settings: Settings): Record<string, unknown> {
  paths ??= describePaths(routes);
  return {
    openapi: "3.1.0",
    info: { title: `${settings.appName} sign-in API`, version: "1" },
    servers: [{ url: settings.publicUrl + API_PATH }],
    paths,
    components: {
      responses: {
        Error: { description: "The request failed. `error.message` says what to do next.", content: json(ErrorReply) },
      },
      securitySchemes: {
        cookie: { type: "apiKey", in: "cookie", name: sessionCookie(settings).name },
        key: { type: "apiKey", in: "header", name: KEY_HEADER },
        admin: { type: "http", scheme: "bearer", description: "ADMIN_TOKEN" },
      },
    },
  };
}

function describePaths(routes: Route[]): Record<string, Record<string, object>> {
  const described: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, "{$1}");
    described[path] = { ...described[path], [route.method.toLowerCase()]: describeRoute(route) };
  }
  return described;
}

function describeRoute({ method, path, level, summary, body, query, reply, status = 200 }: Route): object {
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const inQuery = Object.entries((query && toSchema(query).properties) ?? {}).map(([name, schema]) => ({
    name,
    in: "query",
    schema,
  }));
  const error = { default: { $ref: "#/components/responses/Error" } };
  const responses =
    typeof reply === "string"
      ? { redirect: { 303: { description: "Follow `Location`." }, ...error }, rfc: { default: AS_ITS_RFC } }[reply]
      : { [status]: { description: "Success.", content: json(reply) }, ...error };
  return {
    operationId: method.toLowerCase() + path.replace(/\W+(\w)/g, (_, letter: string) => letter.toUpperCase()),
    summary,
    "x-level": level,
    security: SECURITY[level],
    parameters: [...inPath, ...inQuery],
    requestBody: body && { required: true, content: json(body) },
    responses,
  };
}

function json(schema: z.ZodMiniType): object {
  return { "application/json": { schema: toSchema(schema) } };
}

const converted = new Map<z.ZodMiniType, z.core.JSONSchema.BaseSchema>();

/** Replies are converted as input too, which leaves their objects open to the fields of later releases. */
function toSchema(schema: z.ZodMiniType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...result } = converted.get(schema) ?? z.toJSONSchema(schema, { io: "input" });
  converted.set(schema, result);
  return result;
}
