import { API_PATH, type SigninLevel } from "../../protocol/names.ts";
import { issuerUrl } from "../../protocol/oauth.ts";
import type { TokenVerdict } from "../../protocol/oauth-shapes.ts";
import type { AccessRequirement } from "../../protocol/roles.ts";
import { ErrorReply, type Verdict } from "../../protocol/shapes.ts";
import { isSecureUrl } from "../../protocol/url.ts";

const TIMEOUT_MS = 10_000;

/** The type of a service binding to the `Splitkey` entrypoint. `cookie` is a Cookie header. `level` defaults to `full`. */
export interface SplitkeyBinding {
  /** Checks a request that has both the cookie and the session key. */
  verifySession(input: AccessRequirement & { cookie: string; key: string; level?: SigninLevel }): Promise<Verdict>;
  /** Checks the cookie alone. Use it only for a request that changes nothing, such as a page navigation. */
  verifyNavigation(input: AccessRequirement & { cookie: string; level?: SigninLevel }): Promise<Verdict>;
}

/** The methods of the same service binding that deal with OAuth access tokens and API keys. */
export interface TokenBinding {
  /** Checks an access token or an API key. */
  verifyToken(
    input: AccessRequirement & { token: string; resource?: string; scopes?: readonly string[] },
  ): Promise<TokenVerdict>;
  /** Returns Splitkey's OAuth issuer URL. */
  issuer(): Promise<string>;
}

export function requireBinding<Binding>(env: unknown, name: string, alternative = ""): Binding {
  const binding: Binding | undefined = Reflect.get(Object(env), name);
  if (binding) return binding;
  throw new Error(`There is no service binding ${name}. Run \`npx splitkey add\`${alternative}.`);
}

/** Implements the binding's methods over HTTP, for an app that has no service binding. */
export function createHttpBinding(url: string, serviceToken?: string): SplitkeyBinding & TokenBinding {
  if (!URL.canParse(url) || !isSecureUrl(new URL(url))) {
    throw new Error("url must be Splitkey's PUBLIC_URL: https://, or http:// on localhost.");
  }
  const authorization = { Authorization: `Bearer ${serviceToken?.trim()}` };

  async function post<Reply>(kind: string, input: object, headers: Record<string, string> = {}): Promise<Reply> {
    const endpoint = new URL(`${API_PATH}/verify/${kind}`, url);
    const response = await fetch(endpoint, {
      method: "POST",
      headers: { "Content-Type": "application/json", ...headers },
      body: JSON.stringify(input),
      // Following a redirect would send the cookie and the key somewhere else.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const reply = await response.json().catch(() => undefined);
    if (response.ok) return reply as Reply;
    const cause =
      response.status === 401
        ? "serviceToken does not match Splitkey's SERVICE_TOKEN."
        : (ErrorReply.safeParse(reply).data?.error.message ?? "Check that url is Splitkey's PUBLIC_URL.");
    throw new Error(`${endpoint} answered ${response.status}. ${cause}`);
  }

  return {
    // `verifySession` never sends the service token, so a check whose key is missing cannot be taken for a navigation.
    verifySession: (input) => post("session", input),
    verifyNavigation: (input) => post("session", input, authorization),
    verifyToken: (input) => post("token", input, serviceToken ? authorization : {}),
    issuer: async () => issuerUrl(new URL(url).origin),
  };
}
