export * from "./accept.ts";
export * from "./admin.ts";
export * from "./invitations.ts";
export * from "./members.ts";
export * from "./orgs.ts";
