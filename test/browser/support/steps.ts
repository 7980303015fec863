/** User actions and checks. Each waits for its element, so no test depends on the machine's speed. */
import { Secret, TOTP } from "otpauth";
import type { Locator, Page } from "playwright-core";

type Scope = Page | Locator;

export const button = (scope: Scope, name: string) => scope.getByRole("button", { name, exact: true });
export const section = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const press = (scope: Scope, name: string) => button(scope, name).click();
export const follow = (scope: Scope, name: string) => scope.getByRole("link", { name, exact: true }).click();
export const heading = (page: Page, name: string) => page.getByRole("heading", { name, exact: true }).waitFor();
export const see = (scope: Scope, text: string | RegExp) => scope.getByText(text).first().waitFor();
export const alert = (scope: Scope, hasText: string | RegExp) => scope.getByRole("alert").filter({ hasText }).waitFor();

/** Fills in fields by their labels, and presses a button. */
export async function submit(scope: Scope, fields: Record<string, string>, name: string): Promise<void> {
  for (const [label, value] of Object.entries(fields)) await scope.getByLabel(label, { exact: true }).fill(value);
  await press(scope, name);
}

export function signIn(page: Page, { email, password }: { email: string; password: string }): Promise<void> {
  return submit(page, { Email: email, Password: password }, "Sign in");
}

export async function signOut(page: Page): Promise<void> {
  await press(page, "Sign out");
  await see(page, "You are signed out.");
}

/** Signs in on the local provider's form. */
export async function atProvider(page: Page, email: string): Promise<void> {
  await heading(page, "Local provider");
  await submit(page, { Email: email }, "Sign in");
}

/**
 * The code that an authenticator app shows. Each time step's code is single-use, so a second sign-in needs
 * `stepsAhead`.
 */
export function totpCode(secret: string, stepsAhead = 0): string {
  const app = new TOTP({ secret: Secret.fromBase32(secret.replaceAll(" ", "")) });
  return app.generate({ timestamp: Date.now() + stepsAhead * 30_000 });
}

/** Gives this tab a virtual authenticator that stores passkeys and approves every request. */
export async function addAuthenticator(page: Page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const capabilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: { protocol: "ctap2", transport: "internal", ...capabilities },
  });
  return {
    setVerified: (isUserVerified: boolean) =>
      devtools.send("WebAuthn.setUserVerified", { authenticatorId, isUserVerified }),
  };
}

/** Turns off passkey autofill, which the virtual authenticator would accept on every visit to the sign-in page. */
export async function withoutAutofill(page: Page): Promise<void> {
  await page.addInitScript(() => {
    PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });
}

export async function addPasskey(page: Page, name: string): Promise<void> {
  await press(page, "Add a passkey");
  await submit(page, { "Passkey name (optional)": name }, "Create passkey");
  await button(page, `Rename: ${name}`).waitFor();
}

/** Opens a section of the account page. */
export async function openSection(page: Page, name: string): Promise<void> {
  await follow(page.getByRole("navigation"), name);
  await page.locator("[aria-current]").filter({ hasText: name }).waitFor();
}
