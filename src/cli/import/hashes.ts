/** Parses password hashes whose format names their algorithm. No error message quotes a hash. */
import { hashProblem, OldHash } from "../../protocol/import.ts";

export type Password = OldHash | { algorithm: "unusable"; why: string };
type Groups = Record<string, string>;

const BCRYPT = String.raw`(?<hash>\$2[aby]\$\d\d\$[./A-Za-z0-9]{53})`;
const BASE64 = "[\\w+/-]+={0,2}";
const SALT_AND_HASH = String.raw`\$(?<salt>${BASE64})\$(?<hash>${BASE64})`;

const FORMATS: [RegExp, (groups: Groups) => unknown][] = [
  format(String.raw`(?:bcrypt\$)?${BCRYPT}`, ({ hash }) => ({ algorithm: "bcrypt", hash })),
  format(String.raw`bcrypt_sha256\$${BCRYPT}`, ({ hash }) => ({ algorithm: "bcrypt", hash, prehash: "sha256" })),
  // The PHC string format, to which Django adds a prefix. Argon2 1.0 wrote no version.
  format(
    String.raw`(?:argon2)?\$(?<algorithm>argon2(?:id|i|d))(?:\$v=(?<v>\d+))?\$(?<costs>(?:[mtp]=\d+,?){3})${SALT_AND_HASH}`,
    ({ algorithm, v = "16", costs = "", salt, hash }) => {
      const [memoryKiB, iterations, parallelism] = ["m", "t", "p"].map((name) =>
        Number.parseInt(costs.split(`${name}=`)[1] ?? "", 10),
      );
      const cost = { version: Number(v), memoryKiB, iterations, parallelism };
      return { algorithm, ...cost, salt: toBase64Url(salt), hash: toBase64Url(hash) };
    },
  ),
  // Django
  format(String.raw`pbkdf2_(?<digest>sha1|sha256)\$(?<i>\d+)\$(?<salt>[^$]+)\$(?<hash>${BASE64})`, (groups) =>
    pbkdf2(groups.digest, groups.i, toBase64Url(groups.salt, "utf8"), toBase64Url(groups.hash)),
  ),
  format(String.raw`scrypt\$(?<N>\d+)\$(?<salt>[^$]+)\$(?<r>\d+)\$(?<p>\d+)\$(?<hash>${BASE64})`, (groups) =>
    scrypt(groups, toBase64Url(groups.salt, "utf8"), toBase64Url(groups.hash)),
  ),
  // Auth0
  format(String.raw`\$pbkdf2-(?<digest>sha1|sha256|sha512)\$i=(?<i>\d+)(?:,l=\d+)?${SALT_AND_HASH}`, (groups) =>
    pbkdf2(groups.digest, groups.i, toBase64Url(groups.salt), toBase64Url(groups.hash)),
  ),
  // Better Auth, which uses the hex text itself as the salt.
  format("(?<salt>[0-9a-f]{32}):(?<hash>[0-9a-f]{128})", ({ salt, hash }) => ({
    ...scrypt({ N: "16384", r: "16", p: "1" }, toBase64Url(salt, "utf8"), toBase64Url(hash, "hex")),
    normalize: "NFKC",
  })),
  // Werkzeug, which Clerk starts with a `$`.
  format(String.raw`\$?scrypt:(?<N>\d+):(?<r>\d+):(?<p>\d+)\$(?<salt>[^$]+)\$(?<hash>${BASE64})`, (groups) =>
    scrypt(groups, toBase64Url(groups.salt, "utf8"), toBase64Url(groups.hash, isHex(groups.hash) ? "hex" : "base64")),
  ),
  // Supabase, for users who came to it from Firebase.
  format(
    String.raw`\$fbscrypt\$v=1,n=(?<memCost>\d+),r=(?<rounds>\d+),p=1,ss=(?<separator>${BASE64}),sk=(?<signerKey>${BASE64})${SALT_AND_HASH}`,
    firebaseScrypt,
  ),
];

function format(pattern: string, read: (groups: Groups) => unknown): (typeof FORMATS)[number] {
  return [new RegExp(`^${pattern}$`), read];
}

export function readHash(text: string | undefined): Password | undefined {
  if (text === undefined) return undefined;
  for (const [pattern, read] of FORMATS) {
    const groups = pattern.exec(text)?.groups;
    if (groups) return validateHash(read(groups));
  }
  return unusable("the password hash is cut short, or in a format that Splitkey does not know");
}

export function unusable(why: string): Password {
  return { algorithm: "unusable", why };
}

export function validateHash(candidate: unknown): Password {
  const { data } = OldHash.safeParse(candidate);
  if (!data) return unusable("the password hash has a missing or impossible parameter");
  const problem = hashProblem(data);
  return problem ? unusable(problem) : data;
}

export function withPepper(password: Password | undefined, pepper: string | undefined): Password | undefined {
  return pepper && password?.algorithm === "bcrypt" ? validateHash({ ...password, pepper }) : password;
}

export function isHex(text = ""): boolean {
  return /^(?:[0-9a-f]{2})+$/i.test(text);
}

/** Converts to base64url. Returns `undefined` for malformed input, which `Buffer` alone would silently skip. */
export function toBase64Url(
  text: string | undefined,
  encoding: "base64" | "hex" | "utf8" = "base64",
): string | undefined {
  const isValid = encoding === "hex" ? isHex(text) : encoding === "utf8" || /^[\w+/-]*={0,2}$/.test(text ?? "");
  return text !== undefined && isValid ? Buffer.from(text, encoding).toString("base64url") : undefined;
}

export function pbkdf2(digest?: string, iterations?: string, salt?: string, hash?: string): object {
  return { algorithm: "pbkdf2", digest, iterations: Number(iterations), salt, hash };
}

export function scrypt({ N, r, p }: Partial<Groups>, salt?: string, hash?: string): object {
  return { algorithm: "scrypt", N: Number(N), r: Number(r), p: Number(p), salt, hash };
}

export function firebaseScrypt({ hash, salt, signerKey, separator, rounds, memCost }: Partial<Groups>): object {
  const pieces = [toBase64Url(salt), toBase64Url(separator)];
  const whole = pieces.every((piece) => piece !== undefined) && pieces.map((piece) => Buffer.from(piece, "base64url"));
  const keys = { salt: whole && Buffer.concat(whole).toString("base64url"), signerKey: toBase64Url(signerKey) };
  return {
    algorithm: "firebase-scrypt",
    N: 2 ** Number(memCost),
    r: Number(rounds),
    p: 1,
    ...keys,
    hash: toBase64Url(hash),
  };
}
