"use client";

/** `splitkey/react`. Everything exported here is public API. */
export type { OwnOrg, User } from "../client/index.ts";
export { type Auth, AuthProvider, SignedIn, SignedOut, useAuth } from "./auth.tsx";
export { OrgSwitcher } from "./org-switcher.tsx";
export { SignInButton } from "./sign-in-button.tsx";
export { UserButton } from "./user-button.tsx";
