import { build } from "esbuild";
import { expect, test } from "vitest";

const { metafile } = await build({
  entryPoints: ["src/index.ts"],
  bundle: true,
  write: false,
  metafile: true,
  format: "esm",
  external: ["cloudflare:*"],
});

const LAZY = ["bcryptjs/", "@noble/hashes/argon2", "@noble/hashes/scrypt", "@noble/hashes/pbkdf2"];

test.for(LAZY)("the Worker holds %s, and does not run it on starting", (library) => {
  const atStart = new Set(["src/index.ts"]);
  for (const file of atStart) {
    for (const { path, kind } of metafile.inputs[file]?.imports ?? []) if (kind !== "dynamic-import") atStart.add(path);
  }
  const holds = (files) => files.some((file) => file.includes(library));
  expect([holds(Object.keys(metafile.inputs)), holds([...atStart])]).toEqual([true, false]);
});
