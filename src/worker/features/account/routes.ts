export * from "./account.ts";
export * from "./email-change.ts";
export * from "./logout.ts";
export * from "./sessions.ts";
export * from "./username.ts";
