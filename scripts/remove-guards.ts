/** Shows that the tests can fail: removes each guard in turn, in a copy, and expects a test to go red. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageRoot } from "../src/cli/shared/package.ts";

interface Guard {
  file: string;
  code: string;
  without: string;
  /** The file in test/worker that must notice. */
  tests: string;
}

const TOKEN = "src/worker/core/tokens/auth-token.ts";
const COPY = "src/worker/core/tokens/copy.ts";

const GUARDS: Record<string, Guard> = {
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
    file: "src/worker/core/signin/check.ts",
    code: "user.userToken !== token.userToken",
    without: "false",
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
    file: "src/worker/base/store/marks.ts",
    code: "(mark)} AND expires_at >",
    without: "(mark)} AND 0 <",
    tests: "core/users/publish",
  },
  "telling the untold later": {
    file: "src/worker/core/users/publish.ts",
    code: ", ...tellLater(untold)",
    without: "",
    tests: "core/users/publish",
  },
  "the 503 for an untold token": {
    file: "src/worker/core/tokens/tell.ts",
    code: "if (missed.length === 0) return;",
    without: "return;",
    tests: "entry/model.slow",
  },
  "an untold token's row": {
    file: "src/worker/base/store/signins.ts",
    code: "LONGEST_COPY_SECONDS * 1000",
    without: "0",
    tests: "core/users/publish",
  },
  "the limits on emailed codes": {
    file: "src/worker/core/tokens/codes.ts",
    code: "await limitMailedCodes(service, bound.address, digest, !found);",
    without: "",
    tests: "methods/mailed/codes",
  },
  "the attempt that registered": {
    file: "src/worker/methods/password/verify.ts",
    code: "sameDigest(await sha256(body.attempt), link.registeredBy)",
    without: "true",
    tests: "methods/mailed/codes",
  },
  "the tie between a password's two verifiers": {
    file: "src/worker/methods/password/username-verifier.ts",
    code: "isTied && ",
    without: "",
    tests: "methods/password/usernames",
  },
  "the proof that a sync takes": {
    file: "src/worker/methods/password/sync.ts",
    code: "if (!proved)",
    without: "if (false)",
    tests: "methods/password/usernames",
  },
  "the limit on typed passwords": {
    file: "src/worker/methods/password/imported/check.ts",
    code: "await limitTypedPasswords(c, name);",
    without: "",
    tests: "methods/password/imported/limits",
  },
  "a typed password's fixed time": {
    file: "src/worker/methods/password/imported/check.ts",
    code: "await end;",
    without: "",
    tests: "methods/password/imported/limits",
  },
  "keeping a hash whose tail went unchecked": {
    file: "src/worker/methods/password/proof.ts",
    code: "if (old?.kept)",
    without: "if (false)",
    tests: "methods/password/imported/sign-in",
  },
  "production's cap on native PBKDF2": {
    file: "src/worker/methods/password/imported/hashes.ts",
    code: "iterations > NATIVE_PBKDF2_ITERATIONS",
    without: "false",
    tests: "methods/password/imported/formats",
  },
  "leaving an unverified user's authenticator behind": {
    file: "src/worker/features/import/parts.ts",
    code: "emailVerified ? totpProblem(clean) : UNVERIFIED",
    without: "totpProblem(clean)",
    tests: "features/import/rows",
  },
  "an old id's second look": {
    file: "src/worker/features/import/store.ts",
    code: "sql`NOT EXISTS (",
    without: "sql`1 OR EXISTS (",
    tests: "features/import/repeat",
  },
  "the need for an invitation": {
    file: "src/worker/core/users/create.ts",
    code: "[precondition(isInvited(email))]",
    without: "[]",
    tests: "core/users/signup",
  },
  "an invitation's expiry": {
    file: "src/worker/base/store/invitations.ts",
    code: " AND expires_at > ",
    without: " AND 0 < ",
    tests: "core/users/signup",
  },
  "an invitation's one use": {
    file: "src/worker/core/users/change.ts",
    code: "[deleteInvitation(changed.email)]",
    without: "[]",
    tests: "core/users/signup",
  },
  "the domains of a new address": {
    file: "src/worker/features/account/email-change.ts",
    code: "await requireMayMove(c, user, pending.email);",
    without: "",
    tests: "core/users/signup",
  },
  "an unproved account's move": {
    file: "src/worker/core/users/signup.ts",
    code: "awaitsProof(service, user) ?",
    without: "false ?",
    tests: "core/users/signup",
  },
  "an unproved account's sign-in": {
    file: "src/worker/methods/password/login.ts",
    code: "(user && awaitsProof(c, user))",
    without: "false",
    tests: "core/users/signup",
  },
  "a provider's proof of an invited address": {
    file: "src/worker/methods/providers/identity.ts",
    code: "!vouched && needsInvitation(c, email)",
    without: "false",
    tests: "core/users/signup",
  },
  "an invitation's claim": {
    file: "src/worker/features/invitations/link.ts",
    code: "await isOwn(c, holder, body.passwordHash)",
    without: "true",
    tests: "features/invitations/invitations",
  },
  "an invitation's end at a verified account": {
    file: "src/worker/features/invitations/link.ts",
    code: " || holder?.emailVerified",
    without: "",
    tests: "features/invitations/invitations",
  },
  "a route's second factor": {
    file: "src/worker/http/guard.ts",
    code: "lacksSecondFactor(c, checked)",
    without: "false",
    tests: "core/signin/factors",
  },
  "a verdict's second factor": {
    file: "src/worker/core/signin/verdict.ts",
    code: "lacksSecondFactor(service, checked)",
    without: "false",
    tests: "core/signin/factors",
  },
  "the factor that is there": {
    file: "src/worker/http/guard.ts",
    code: "await requireMayAddFactor(c, checked);",
    without: ";",
    tests: "core/signin/factors",
  },
  "the second look for a factor": {
    file: "src/worker/core/signin/factors.ts",
    code: "sql`NOT (",
    without: "sql`1 OR (",
    tests: "core/signin/factors",
  },
  "a provider's link's wait for the passkey": {
    file: "src/worker/core/signin/start.ts",
    code: "isHeldBack && identity",
    without: "false && identity",
    tests: "core/signin/factors",
  },
  "a rewritten password's wait for the passkey": {
    file: "src/worker/core/signin/start.ts",
    code: "isHeldBack ? {}",
    without: "false ? {}",
    tests: "core/signin/factors",
  },
  origin: { file: "src/worker/http/serve.ts", code: "requireOurOrigin(c);", without: ";", tests: "entry/guards" },
  nonce: {
    file: "src/worker/methods/providers/id-token.ts",
    code: "claims.nonce === nonce",
    without: "true",
    tests: "methods/providers/id-token",
  },
};

interface Report {
  numPassedTests: number;
  testResults: { assertionResults: { status: string; title: string }[] }[];
}

const copy = mkdtempSync(join(tmpdir(), "splitkey-guards-"));
try {
  for (const part of [
    "src",
    "test",
    "migrations",
    "dist/public",
    "package.json",
    "vitest.config.ts",
    "wrangler.toml",
  ]) {
    cpSync(join(packageRoot, part), join(copy, part), { recursive: true });
  }
  symlinkSync(join(packageRoot, "node_modules"), join(copy, "node_modules"), "junction");

  const failsAnyway = firstFailure(Object.values(GUARDS).map(({ tests }) => tests));
  if (failsAnyway) throw new Error(`With every guard in place, "${failsAnyway}" fails.`);
  console.log("With every guard in place, the tests pass.");

  for (const [name, guard] of Object.entries(GUARDS)) {
    const failure = failureWithout(guard);
    console.log(failure ? `Without ${name}, this fails: ${failure}` : `Without ${name}, NO TEST FAILS.`);
    if (!failure) process.exitCode = 1;
  }
} finally {
  rmSync(copy, { recursive: true, force: true });
}

function failureWithout({ file, code, without, tests }: Guard): string | undefined {
  const source = readFileSync(join(copy, file), "utf8");
  if (source.split(code).length !== 2) throw new Error(`${file} no longer has \`${code}\` exactly once.`);
  writeFileSync(join(copy, file), source.replace(code, without));
  const failure = firstFailure([tests]);
  writeFileSync(join(copy, file), source);
  return failure;
}

/** The name of a test that failed. A run in which no test ran proves nothing, and is an error. */
function firstFailure(names: string[]): string | undefined {
  const output = join(copy, "report.json");
  rmSync(output, { force: true });
  const files = names.map((name) => `test/worker/${name}.test.ts`);
  const args = ["run", "--project=worker*", "--bail=1", "--reporter=json", `--outputFile=${output}`, ...files];
  const { stderr } = spawnSync(process.execPath, ["node_modules/vitest/vitest.mjs", ...args], { cwd: copy });
  const { numPassedTests, testResults }: Report = JSON.parse(readFileSync(output, "utf8"));
  const failure = testResults.flatMap((file) => file.assertionResults).find(({ status }) => status === "failed");
  if (!failure && numPassedTests === 0) throw new Error(`No test ran.\n${stderr}`);
  return failure?.title;
}
