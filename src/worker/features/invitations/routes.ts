export * from "./admin.ts";
export * from "./link.ts";
