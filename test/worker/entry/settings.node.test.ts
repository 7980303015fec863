import { globSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseSettings } from "../../../src/worker/entry/settings.ts";
import { findWarnings } from "../../../src/worker/entry/warnings.ts";

const VALID = {
  PUBLIC_URL: "https://auth.example.com",
  SECRET: "a-secret-for-tests-and-for-nothing-else",
  PASSWORD_SALT: "example-salt",
  MAIL_TRANSPORT: "cloudflare",
  MAIL_FROM: "Example <login@example.com>",
};

test("the defaults are the documented ones", () => {
  expect(parseSettings(VALID).settings).toMatchObject({
    appName: "Splitkey",
    sessionIdleSeconds: 86400,
    rememberIdleSeconds: 14 * 86400,
    sessionMaxSeconds: 30 * 86400,
    verifyLinkSeconds: 86400,
    resetLinkSeconds: 3600,
    maxSessions: 50,
    memoryCacheSeconds: 10,
    eventRetentionDays: 90,
    unverifiedRetentionDays: 30,
    password: { unverifiedLogin: true },
    passkeys: { enabled: true },
    totp: { enabled: true },
    magicLink: { enabled: true },
  });
});

test("required settings have no defaults, and all missing ones are reported together", () => {
  const { settings, problems } = parseSettings({});
  expect(settings).toBeUndefined();
  expect(problems.map(({ setting }) => setting)).toEqual(["PUBLIC_URL", "SECRET", "PASSWORD_SALT", "MAIL_TRANSPORT"]);
});

test.each([
  ["spaces and a CR", (value) => ` ${value} \r`],
  ["quotes", (value) => `"${value}"`],
  ["curly quotes", (value) => `“${value}”`],
  ["a byte-order mark", (value) => `\ufeff${value}`],
])("values with %s give the same settings", (_, addNoise) => {
  const clean = {
    ...VALID,
    APP_ORIGINS: "https://a.example.com,https://b.example.com",
    MAX_SESSIONS: "3",
    TOTP_ENABLED: "false",
    COOKIE_DOMAIN: "example.com",
  };
  const noisy = Object.fromEntries(Object.entries(clean).map(([name, value]) => [name, addNoise(value)]));
  expect(parseSettings(clean).problems).toEqual([]);
  expect(parseSettings(noisy)).toEqual(parseSettings(clean));
});

test("TOML's own numbers, booleans and lists, a trailing slash and capitals are understood", () => {
  const input = {
    PUBLIC_URL: "HTTPS://Auth.Example.com/",
    APP_ORIGINS: ["https://a.example.com/"],
    MAX_SESSIONS: 3,
    TOTP_ENABLED: false,
  };
  expect(parseSettings({ ...VALID, ...input }).settings).toMatchObject({
    publicUrl: VALID.PUBLIC_URL,
    appOrigins: ["https://a.example.com"],
    maxSessions: 3,
    totp: { enabled: false },
  });
});

test.each([
  [{ PUBLIC_URL: "example.com" }, /PUBLIC_URL must be a full https/],
  [{ PUBLIC_URL: "http://example.com" }, /only on localhost/],
  [{ PUBLIC_URL: "https://example.com/auth" }, /Write https:\/\/example.com\./],
  [{ APP_ORIGINS: "https://*.example.com" }, /APP_ORIGINS.*wildcard/],
  [{ APP_LANDINGS: "https://app.example.com/in" }, /Add it to APP_ORIGINS/],
  [{ COOKIE_DOMAIN: "other.example" }, /COOKIE_DOMAIN must be a bare domain/],
  [{ SECRET: `${VALID.SECRET},short` }, /SECRET needs at least 32/],
  [{ ADMIN_TOKEN: "short" }, /ADMIN_TOKEN needs at least 32/],
  [{ MAIL_TRANSPORT: "inbox" }, /needs a PUBLIC_URL on localhost/],
  [{ MAIL_TRANSPORT: "resend" }, /RESEND_API_KEY is not set/],
  [{ MAIL_FROM: "a@example.com, b@example.com" }, /MAIL_FROM must be one address/],
  [{ MAX_SESSIONS: "0" }, /MAX_SESSIONS must be a whole number from 1/],
  [{ SESSION_IDLE_SECONDS: "1d" }, /in digits alone/],
  [{ PASSWORD_MEMORY_KIB: "1024" }, /from 19456/],
  [{ PASSWORD_PREVIOUS: '{"salt": "old"}' }, /all three old values/],
  [{ UNVERIFIED_LOGIN: "maybe" }, /must be true or false/],
  [{ TURNSTILE_SITE_KEY: "key" }, /set both or neither/],
  [{ WEBHOOK_URL: "https://example.com/hook", WEBHOOK_SECRET: "short" }, /WEBHOOK_SECRET must be whsec_/],
  [{ SIGNUP: "closed" }, /"open" or "invite"/],
  [{ SIGNUP_DOMAINS: "*.example.com" }, /whole domains/],
  [{ SIGNUP_DOMAINS: "example.com, ann@example.com" }, /whole domains/],
  [{ REQUIRE_SECOND_FACTOR: true, TOTP_ENABLED: false, PASSKEYS_ENABLED: false }, /nobody could set one up/],
  [{ BREACHED_PASSWORDS_URL: "http://ranges.example/range/" }, /only on localhost/],
  [{ BREACHED_PASSWORDS_URL: "https://ranges.example/range/{prefix}" }, /end before the prefix/],
  [{ APP_ACCENT_COLOR: "red;}" }, /must be a hex colour/],
])("%j is rejected with a message that says how to fix it", (change, fix) => {
  expect(parseSettings({ ...VALID, ...change })).toEqual({
    problems: [{ setting: expect.any(String), fix: expect.stringMatching(fix) }],
  });
});

test("the docs name every setting that is read", () => {
  const source = globSync(["src/worker/base/config/*.ts", "src/worker/{features,methods}/*/{settings,index}.ts"]).map(
    (file) => readFileSync(file, "utf8"),
  );
  const names = [...source.join().matchAll(/\((?:read, )?"([A-Z][A-Z_]+)"/g)].map(([, name]) => name);
  const docs = readFileSync("docs/reference/settings.md", "utf8");
  expect(names.length).toBeGreaterThan(40);
  expect(names.filter((name) => !docs.includes(`\`${name}\``))).toEqual([]);
});

test.each([
  "https://a.example.com https://b.example.com",
  "https://a.example.com;\thttps://b.example.com/",
  '["https://a.example.com", "https://b.example.com"]',
  "'https://a.example.com' 'https://b.example.com'",
])("%j is two origins", (APP_ORIGINS) => {
  expect(parseSettings({ ...VALID, APP_ORIGINS }).settings.appOrigins).toEqual([
    "https://a.example.com",
    "https://b.example.com",
  ]);
});

test("a space inside a landing URL is kept as part of the URL", () => {
  const { appLandings } = parseSettings({
    ...VALID,
    PUBLIC_URL: "https://example.com",
    APP_LANDINGS: "https://example.com/my app",
  }).settings;
  expect(appLandings).toEqual(["https://example.com/my%20app"]);
});

test.each([
  ["MAGIC_LINK_ENABLD", "MAGIC_LINK_ENABLED"],
  ["app_name", "APP_NAME"],
  ["SPLITKEY_MAX_SESSIONS", "MAX_SESSIONS"],
  ["APP_ORIGIN", "APP_ORIGINS"],
  ["RESEND_APIKEY", "RESEND_API_KEY"],
])("the misspelt %s is not an error, and gets a warning that suggests %s", (input, meant) => {
  expect(parseSettings({ ...VALID, [input]: "false" }).problems).toEqual([]);
  expect(findWarnings({ ...VALID, [input]: "false" })).toEqual([expect.stringMatching(`^${input} .*${meant}\\?$`)]);
});

test("no documented setting or binding gets a warning, and an app without a landing does", () => {
  const names = [...readFileSync("docs/reference/settings.md", "utf8").matchAll(/^\| `([A-Z_]+)`/gm)].map(
    ([, name]) => name,
  );
  const all = Object.fromEntries([...names, "OPENID_GOOGLE_SECRET", "ASSETS"].map((name) => [name, ""]));
  expect(names.length).toBeGreaterThan(30);
  expect(findWarnings({ ...all, ...VALID })).toEqual([]);
  const apps = { APP_ORIGINS: "https://a.example.com,https://b.example.com", APP_LANDINGS: "https://a.example.com/x" };
  expect(findWarnings({ ...VALID, ...apps })).toEqual([
    expect.stringContaining("Add https://b.example.com/ to APP_LANDINGS"),
  ]);
});
