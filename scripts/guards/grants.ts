import type { Guard } from "./guard.ts";

const OAUTH = "src/worker/features/oauth";

export const OF_GRANTS: Record<string, Guard> = {
  "a bearer's secret": {
    file: "src/worker/core/tokens/auth-token.ts",
    code: "record.accesses.find((each) => sameDigest(each.digest, digest))",
    without: "record.accesses[0]",
    tests: "features/oauth/access",
  },
  "an access token's end": {
    file: "src/worker/core/tokens/auth-token.ts",
    code: " || (access && access.until <= Date.now())",
    without: "",
    tests: "features/oauth/access",
  },
  "a bearer's UserToken": {
    file: "src/worker/core/sessions/check.ts",
    code: "return fault(state) ?? (lacksFactor",
    without: "return (lacksFactor",
    tests: "features/oauth/access",
  },
  "a bearer's second factor": {
    file: "src/worker/core/sessions/check.ts",
    code: "&& !state.token.twoFactors",
    without: "&& false",
    tests: "features/oauth/access",
  },
  "an access token's resource": {
    file: "src/worker/core/sessions/token-verdict.ts",
    code: " && resources.includes(resource) &&",
    without: " &&",
    tests: "features/oauth/access",
  },
  "a bearer's scopes": {
    file: "src/worker/core/sessions/token-verdict.ts",
    code: "(scope) => !scopes.includes(scope)",
    without: "() => false",
    tests: "features/keys/keys",
  },
  "what a bearer's scopes show": {
    file: "src/worker/core/sessions/token-verdict.ts",
    code: 'asker === "backend"',
    without: "true",
    tests: "features/oauth/access",
  },
  "a client's redirect URIs": {
    file: `${OAUTH}/authorize.ts`,
    code: " || !isAmong(redirectUri, client.redirectUris)",
    without: "",
    tests: "features/oauth/authorize",
  },
  "a stranger's client's redirect": {
    file: `${OAUTH}/authorize.ts`,
    code: "if (mayLeave) return",
    without: "return",
    tests: "features/oauth/authorize",
  },
  "a client's secret": {
    file: `${OAUTH}/clients/authenticate.ts`,
    code: "sameDigest(expected, await sha256(secret))",
    without: "true",
    tests: "features/oauth/token",
  },
  "a code's PKCE": {
    file: `${OAUTH}/token.ts`,
    code: " || !sameDigest(challenge, await sha256(verifier))",
    without: "",
    tests: "features/oauth/token",
  },
  "a code's client": {
    file: `${OAUTH}/token.ts`,
    code: "held?.grant.clientId !== client.id",
    without: "!held",
    tests: "features/oauth/token",
  },
  "a code's one use": {
    file: `${OAUTH}/grants/exchange.ts`,
    code: "grant.version > 0",
    without: "false",
    tests: "features/oauth/token",
  },
  "a grant's version": {
    file: "src/worker/core/tokens/auth-token.ts",
    code: "this.grant()?.version !== version",
    without: "!this.grant()",
    tests: "features/oauth/token",
  },
  "a refresh token's minute": {
    file: `${OAUTH}/grants/exchange.ts`,
    code: "Date.now() - at <= GRACE_MS",
    without: "true",
    tests: "features/oauth/token",
  },
  "a refresh token's family": {
    file: `${OAUTH}/grants/find.ts`,
    code: "return isOwn ?",
    without: 'return isOwn || bearer.kind === "refresh" ?',
    tests: "features/oauth/token",
  },
  "a first consent's fresh sign-in": {
    file: `${OAUTH}/consent.ts`,
    code: "if (!refusal && needsFresh)",
    without: "if (false)",
    tests: "features/oauth/authorize",
  },
  "asking for consent on loopback": {
    file: `${OAUTH}/consent.ts`,
    code: " && !canBePosedAs",
    without: "",
    tests: "features/oauth/authorize",
  },
  "a consent's UserToken": {
    file: `${OAUTH}/consents.ts`,
    code: "AND user_token = ",
    without: "AND user_token || 'x' <> ",
    tests: "features/oauth/authorize",
  },
  "a consent's host": {
    file: `${OAUTH}/consents.ts`,
    code: "[destinationOf(redirectUri)]",
    without: "[]",
    tests: "features/oauth/strangers",
  },
  "a consent's second look": {
    file: `${OAUTH}/consents.ts`,
    code: "const stands = before",
    without: "const stands = false",
    tests: "features/oauth/access",
  },
  "ending a withdrawn consent's grants": {
    file: `${OAUTH}/apps.ts`,
    code: ", revokeByClient(user.uid, id)",
    without: "",
    tests: "features/oauth/access",
  },
  "a removed client's second look": {
    file: `${OAUTH}/clients/store.ts`,
    code: " AND NOT removed)",
    without: ")",
    tests: "features/oauth/clients",
  },
  "a client document's host": {
    file: `${OAUTH}/clients/document.ts`,
    code: "isPublicName && ",
    without: "",
    tests: "features/oauth/clients",
  },
  "the limit on user codes": {
    file: `${OAUTH}/device.ts`,
    code: "await limitUserCodes(c, uid, !device);",
    without: "",
    tests: "features/oauth/device",
  },
  "the limit on keys": {
    file: "src/worker/features/keys/routes.ts",
    code: "hasRoom, ...",
    without: "",
    tests: "features/keys/keys",
  },
};
