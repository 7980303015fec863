import "./far.ts";

export { default } from "./better-auth.ts";
