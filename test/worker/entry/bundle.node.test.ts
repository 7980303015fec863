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

test.for(LAZY)("the bundle includes %s, but does not load it at startup", (library) => {
  const loadedAtStartup = new Set(["src/index.ts"]);
  for (const file of loadedAtStartup) {
    for (const { path, kind } of metafile.inputs[file]?.imports ?? [])
      if (kind !== "dynamic-import") loadedAtStartup.add(path);
  }
  const includesLibrary = (files) => files.some((file) => file.includes(library));
  expect(includesLibrary(Object.keys(metafile.inputs))).toBe(true);
  expect(includesLibrary([...loadedAtStartup])).toBe(false);
});
