import type { Guard } from "./guard.ts";

const TOKEN = "src/worker/core/tokens/auth-token.ts";
const COPY = "src/worker/core/tokens/user-cache.ts";

export const OF_TOKENS: Record<string, Guard> = {
  "a link's kind": { file: TOKEN, code: " || !kinds.includes(record.kind)", without: "", tests: "entry/guards" },
  "a sign-in's kind": {
    file: TOKEN,
    code: 'record?.kind !== "signin") return { status',
    without: "!record) return { status",
    tests: "entry/guards",
  },
  "a link's key": {
    file: TOKEN,
    code: "return sameDigest(record.keyDigest, keyDigest)",
    without: "return true",
    tests: "entry/guards",
  },
  "a sign-in's key": {
    file: TOKEN,
    code: "&& !sameDigest(record.keyDigest, keyDigest)",
    without: "&& false",
    tests: "core/signin/signin",
  },
  expiry: {
    file: "src/worker/base/self-deleting.ts",
    code: " && this.record.expiresAt > Date.now()",
    without: "",
    tests: "entry/guards",
  },
  "a sign-in's UserToken": {
    file: "src/worker/core/sessions/check.ts",
    code: "user.userToken === token.userToken",
    without: "true",
    tests: "core/tokens/lease",
  },
  "a link's UserToken": {
    file: "src/worker/core/tokens/one-time.ts",
    code: "user?.userToken !== token.userToken",
    without: "!user",
    tests: "methods/password/password",
  },
  "dropping the copy": { file: TOKEN, code: "this.#copy.drop();", without: "", tests: "entry/model.slow" },
  "dropping the stored copy": { file: COPY, code: "      store(undefined);", without: "", tests: "core/users/publish" },
  "dropping a read that is under way": {
    file: COPY,
    code: "if (running !== own) return;",
    without: "",
    tests: "core/users/publish",
  },
  "keeping nothing under a mark": { file: COPY, code: "user && !isMarked", without: "user", tests: "entry/model.slow" },
  "sharing no read under a mark": {
    file: COPY,
    code: "if (!shared.isMarked) return",
    without: "return",
    tests: "core/users/publish",
  },
  "a copy's 1,000 checks": {
    file: COPY,
    code: " && checks <= CHECKS_PER_COPY",
    without: "",
    tests: "core/tokens/copy",
  },
  "a copy's age by the setting of now": {
    file: COPY,
    code: "Math.min(terms.copyMs, ",
    without: "Math.min(",
    tests: "core/tokens/copy",
  },
  "a copy's age by the setting of then": {
    file: COPY,
    code: ", copy?.copyMs ?? 0",
    without: "",
    tests: "core/tokens/copy",
  },
  "a token's end by its row's": {
    file: TOKEN,
    code: "next.indexedUntil ?? next.expiresAt, ",
    without: "",
    tests: "core/tokens/copy",
  },
  "a row's end as D1 has it": {
    file: TOKEN,
    code: "if (isAstray)",
    without: "if (false)",
    tests: "core/users/publish",
  },
  "a mark's end": {
    file: "src/worker/base/store/change-markers.ts",
    code: "(mark)} AND expires_at >",
    without: "(mark)} AND 0 <",
    tests: "core/users/publish",
  },
  "telling the untold later": {
    file: "src/worker/core/users/commit.ts",
    code: ", ...tellLater(untold)",
    without: "",
    tests: "core/users/publish",
  },
  "the 503 for an untold token": {
    file: "src/worker/core/tokens/invalidate.ts",
    code: "if (missed.length === 0) return;",
    without: "return;",
    tests: "entry/model.slow",
  },
  "an untold token's row": {
    file: "src/worker/base/store/token-index.ts",
    code: "MAX_COPY_SECONDS * 1000",
    without: "0",
    tests: "core/users/publish",
  },
  origin: { file: "src/worker/http/serve.ts", code: "requireOurOrigin(c);", without: ";", tests: "entry/guards" },
};
