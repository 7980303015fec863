import type { Api } from "./api.ts";
import type { Client } from "./client.ts";
import { assembleClient, type ClientOptions } from "./core.ts";
import { clientError } from "./error.ts";
import type { featureMethods } from "./methods/features.ts";

type LazyMethods = ReturnType<typeof featureMethods>;

/** Every method of `featureMethods`. A missing name causes a type error in `createLazyClient`. */
const LAZY_METHOD_NAMES = [
  "register",
  "login",
  "forgotPassword",
  "resetPassword",
  "changePassword",
  "setUsername",
  "removeUsername",
  "inspectLink",
  "resendVerification",
  "redeemCode",
  "verifyEmail",
  "changeEmail",
  "confirmEmailChange",
  "sendMagicLink",
  "loginWithMagicLink",
  "inspectInvitation",
  "registerInvited",
  "startProviderLogin",
  "startProviderLink",
  "finishProvider",
  "loginWithIdToken",
  "unlinkProvider",
  "loginWithPasskey",
  "addPasskey",
  "renamePasskey",
  "removePasskey",
  "secondFactor",
  "setupTotp",
  "enableTotp",
  "disableTotp",
  "renewRecoveryCodes",
  "account",
  "updateProfile",
  "sessions",
  "endSession",
  "events",
  "exportAccount",
  "deleteAccount",
  "inspectConsent",
  "answerConsent",
  "inspectDevice",
  "answerDevice",
  "apps",
  "removeApp",
  "jwt",
  "keys",
  "createKey",
  "removeKey",
  "verifySession",
  "verifyToken",
  "orgs",
  "membership",
  "createOrg",
  "updateOrg",
  "deleteOrg",
  "members",
  "setMemberRole",
  "removeMember",
  "inviteMember",
  "invitations",
  "resendInvitation",
  "withdrawInvitation",
  "acceptInvitation",
] as const;

/**
 * Like `createClient`, but loads the code of `featureMethods` on the first call to one of them. This keeps the
 * framework bindings small for apps that mostly just show the current user.
 */
export function createLazyClient(options: ClientOptions = {}): Client {
  return assembleClient(options, lazyMethodStubs);
}

function lazyMethodStubs(api: Api): Pick<LazyMethods, (typeof LAZY_METHOD_NAMES)[number]> {
  async function call(name: keyof LazyMethods, args: unknown[]): Promise<unknown> {
    const loaded = await import("./methods/features.ts").catch((cause: unknown) => {
      throw clientError("network", { cause });
    });
    return Reflect.apply(loaded.featureMethods(api)[name], undefined, args);
  }
  return Object.fromEntries(
    LAZY_METHOD_NAMES.map((name) => [name, (...args: unknown[]) => call(name, args)]),
  ) as unknown as LazyMethods;
}
