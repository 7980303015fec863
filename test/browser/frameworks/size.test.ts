import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";

test.for(["react", "vue", "svelte"])("splitkey/%s loads under 8 KB, without Argon2 or word lists", async (name) => {
  const { outputFiles, metafile } = await build({
    stdin: { contents: `export * from "splitkey/${name}"`, resolveDir: "." },
    external: [name],
    outdir: "out",
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  const loaded = new Set(["out/stdin.js"]);
  for (const file of loaded) {
    const { imports } = metafile.outputs[file];
    for (const { path, kind, external } of imports) if (kind === "import-statement" && !external) loaded.add(path);
  }
  const files = outputFiles.filter(({ path }) => [...loaded].some((file) => path.endsWith(file)));
  const bytes = files.reduce((sum, { contents }) => sum + gzipSync(contents).length, 0);
  console.log(`splitkey/${name}: ${bytes} bytes gzipped, in ${files.length} files`);
  expect(bytes).toBeLessThan(8000);
  for (const [part, pattern] of Object.entries({ Argon2: /WebAssembly\.compile/, "the word list": /qwerty/ })) {
    const containsPart = ({ text }) => pattern.test(text);
    expect(outputFiles.some(containsPart), `${part} is in the build`).toBe(true);
    expect(files.some(containsPart), `${part} is loaded at startup`).toBe(false);
  }
});
