import { PAGES_PATH } from "../../protocol/names.ts";
import { enablesOAuth, ROOT_METADATA_PATHS } from "../shared/features.ts";
import type { Project } from "../shared/project.ts";
import type { Vars } from "./settings.ts";

type Route = string | { pattern: string; zone_name?: string; zone_id?: string };

/** A route for /auth/* misses two OAuth metadata paths. This is only a warning, because the app may forward them. */
export function findRouteWarnings({ config, configPath }: Project, vars: Vars): string[] {
  if (!enablesOAuth(vars)) return [];
  const routes: Route[] = config.routes ?? (config.route ? [config.route] : []);
  const missing = routes.flatMap((route) => {
    const host = new RegExp(`^(.+?)${PAGES_PATH}/?\\*$`).exec(patternOf(route))?.[1];
    const patterns = host ? ROOT_METADATA_PATHS.map((path) => host + path) : [];
    return patterns
      .filter((pattern) => !routes.some((other) => matches(patternOf(other), pattern)))
      .map((pattern) => `\n  ${formatRoute(route, pattern, configPath.endsWith(".toml"))},`);
  });
  if (missing.length === 0) return [];
  const fact = `OAuth clients look for metadata outside ${PAGES_PATH}/*, where no route leads to Splitkey.`;
  const list = config.routes ? "routes" : "a list named routes, in place of route,";
  return [`${fact} Add to ${list} in ${configPath}:${missing.join("")}`];
}

function patternOf(route: Route): string {
  return typeof route === "string" ? route : route.pattern;
}

function matches(pattern: string, url: string): boolean {
  const [start = "", target = ""] = [pattern, url].map((each) => each.replace(/^https?:\/\//, ""));
  return start.endsWith("*") ? target.startsWith(start.slice(0, -1)) : start === target;
}

/** Formats a route of the same kind and zone as `route`, with another pattern. */
function formatRoute(route: Route, pattern: string, isToml: boolean): string {
  if (typeof route === "string") return JSON.stringify(pattern);
  const fields = Object.entries({ ...route, pattern }).map(
    ([key, value]) => `${isToml ? `${key} =` : `"${key}":`} ${JSON.stringify(value)}`,
  );
  return `{ ${fields.join(", ")} }`;
}
