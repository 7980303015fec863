import {
  type PublicKeyCredentialCreationOptionsJSON as CreationOptions,
  type PublicKeyCredentialRequestOptionsJSON as RequestOptions,
  startAuthentication,
  startRegistration,
} from "@simplewebauthn/browser";
import type { Passkey, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { clientError } from "../error.ts";

export interface PasskeyLogin {
  /**
   * Stay signed in after the browser closes. A function is called after the user has picked a passkey, which can be
   * much later with `autofill`.
   */
  remember?: boolean | (() => boolean);
  /** Offer passkeys in an input with `autocomplete="username webauthn"` instead of showing a dialog. */
  autofill?: boolean;
}

export function passkeyMethods(api: Api) {
  async function fetchOptions<Options>(path: string): Promise<{ id: string; key: string; options: Options }> {
    if (!globalThis.PublicKeyCredential) throw clientError("passkey_unsupported");
    return api.call("POST", path);
  }

  return {
    /** Signs in with a passkey. The challenge lasts five minutes. A new call cancels one that is still waiting. */
    async loginWithPasskey({ remember, autofill }: PasskeyLogin = {}): Promise<SignedIn> {
      const { id, key, options } = await fetchOptions<RequestOptions>("/passkeys/login/options");
      const credential = await startAuthentication({ optionsJSON: options, useBrowserAutofill: autofill }).catch(
        throwPasskeyError,
      );
      const stay = typeof remember === "function" ? remember() : remember;
      return api.signIn("/passkeys/login", { id, key, credential, remember: stay });
    },

    /** Creates a passkey and adds it to the user's account. */
    async addPasskey({ name }: { name?: string } = {}): Promise<Passkey> {
      const { id, key, options } = await fetchOptions<CreationOptions>("/passkeys/register/options");
      const credential = await startRegistration({ optionsJSON: options }).catch(throwPasskeyError);
      const body = { id, key, credential, name };
      return (await api.call<{ passkey: Passkey }>("POST", "/passkeys/register", body)).passkey;
    },

    /** Changes a passkey's display name. */
    renamePasskey: (id: string, name: string): Promise<void> =>
      api.act("PATCH", `/passkeys/${encodeURIComponent(id)}`, { name }),

    /** Removes a passkey from the user's account. */
    removePasskey: (id: string): Promise<void> => api.act("DELETE", `/passkeys/${encodeURIComponent(id)}`),
  };
}

/** For privacy, browsers report a cancellation, a timeout and "no such passkey" all as `NotAllowedError`. */
function throwPasskeyError(cause: unknown): never {
  const name = cause instanceof Error ? cause.name : "";
  if (name === "NotAllowedError" || name === "AbortError") throw clientError("passkey_cancelled", { cause });
  throw clientError(name === "InvalidStateError" ? "passkey_exists" : "passkey_unsupported", { cause });
}
