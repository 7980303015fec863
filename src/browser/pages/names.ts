/** Each page is served at `/auth/<name>` and rendered by `screens/<name>.tsx`. */
export const PAGE_NAMES = [
  "login",
  "register",
  "forgot",
  "reset",
  "verify",
  "confirm-email",
  "magic-link",
  "invitation",
  "second-factor",
  "finish",
  "consent",
  "device",
  "account",
  "orgs",
  "sign-out",
  "inbox",
] as const;
export type PageName = (typeof PAGE_NAMES)[number];

/** The first section is at `/auth/account`. The others are at `/auth/account/<name>`. */
export const ACCOUNT_SECTIONS = ["profile", "security", "devices", "apps"] as const;
export type AccountSection = (typeof ACCOUNT_SECTIONS)[number];

/** The pages that need the texts about apps and API keys. */
export const ACCESS_PAGES: readonly PageName[] = ["consent", "device", "account", "confirm-email", "reset"];

/** The pages that need the texts about organisations and roles. */
export const ORG_PAGES: readonly PageName[] = ["orgs", "invitation", "account"];

/** The oldest browsers that the pages and the client are built for. */
export const OLDEST_BROWSERS = { Safari: 16, Chrome: 105, Firefox: 121 };

/** The pages that can show Turnstile. Only their Content Security Policy allows its script. */
export const CAPTCHA_PAGES: readonly PageName[] = ["register", "forgot", "magic-link"];
export const TURNSTILE_ORIGIN = "https://challenges.cloudflare.com";
