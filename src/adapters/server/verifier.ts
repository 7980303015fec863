import { isSecureUrl } from "../../protocol/loopback.ts";
import { API_PATH, type SigninLevel } from "../../protocol/names.ts";
import { issuerUrl } from "../../protocol/oauth.ts";
import type { TokenVerdict } from "../../protocol/oauth-shapes.ts";
import type { AccessRequirement } from "../../protocol/roles.ts";
import { ErrorReply, type Verdict } from "../../protocol/shapes.ts";

const TIMEOUT_MS = 10_000;

/** A service binding to the `Splitkey` entrypoint. `cookie` is a Cookie header; `level` defaults to `full`. */
export interface SplitkeyBinding {
  verifySession(question: AccessRequirement & { cookie: string; key: string; level?: SigninLevel }): Promise<Verdict>;
  verifyNavigation(question: AccessRequirement & { cookie: string; level?: SigninLevel }): Promise<Verdict>;
}

/** The same binding, for access tokens and API keys. */
export interface TokenBinding {
  verifyToken(
    question: AccessRequirement & { token: string; resource?: string; scopes?: readonly string[] },
  ): Promise<TokenVerdict>;
  issuer(): Promise<string>;
}

export function bindingIn<Binding>(env: unknown, name: string, alternative = ""): Binding {
  const binding: Binding | undefined = Reflect.get(Object(env), name);
  if (binding) return binding;
  throw new Error(`There is no service binding ${name}. Run \`npx splitkey add\`${alternative}.`);
}

/** The same questions, asked over HTTP. */
export function httpVerifier(url: string, serviceToken?: string): SplitkeyBinding & TokenBinding {
  if (!URL.canParse(url) || !isSecureUrl(new URL(url))) {
    throw new Error("url must be Splitkey's PUBLIC_URL: https://, or http:// on localhost.");
  }
  const authorization = { Authorization: `Bearer ${serviceToken?.trim()}` };

  async function ask<Answer>(what: string, question: object, headers: Record<string, string> = {}): Promise<Answer> {
    const endpoint = new URL(`${API_PATH}/verify/${what}`, url);
    const response = await fetch(endpoint, {
      method: "POST",
      headers: { "Content-Type": "application/json", ...headers },
      body: JSON.stringify(question),
      // Following a redirect would send the cookie and the key somewhere else.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const reply = await response.json().catch(() => undefined);
    if (response.ok) return reply as Answer;
    const cause =
      response.status === 401
        ? "serviceToken is not its SERVICE_TOKEN."
        : (ErrorReply.safeParse(reply).data?.error.message ?? "Is this its PUBLIC_URL?");
    throw new Error(`${endpoint} answered ${response.status}. ${cause}`);
  }

  return {
    // Only a navigation carries the service token, so a question that lost its key cannot pass as one.
    verifySession: (question) => ask("session", question),
    verifyNavigation: (question) => ask("session", question, authorization),
    verifyToken: (question) => ask("token", question, serviceToken ? authorization : {}),
    issuer: async () => issuerUrl(new URL(url).origin),
  };
}
