export * from "./breached.ts";
export * from "./change.ts";
export * from "./login.ts";
export * from "./register.ts";
export * from "./reset.ts";
export * from "./sync.ts";
export * from "./verify.ts";
