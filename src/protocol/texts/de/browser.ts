/** What every hosted page loads for this language. */
export { account } from "./account.ts";
export { clientErrors } from "./client.ts";
export { errors, reasons } from "./errors.ts";
export { pages } from "./pages.ts";
