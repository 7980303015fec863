export * from "./actions.ts";
export * from "./events.ts";
export * from "./roles.ts";
export * from "./stats.ts";
export * from "./users.ts";
