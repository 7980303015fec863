/** Builds the browser side: the hosted pages, the console, and the client as a library. */
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";
import { ACCOUNT_SECTIONS, OLDEST_BROWSERS, PAGE_NAMES } from "../src/browser/pages/names.ts";
import { htmlDocument } from "../src/browser/pages/static/document.ts";
import { headersFile } from "../src/browser/pages/static/headers.ts";
import { PAGES_PATH } from "../src/protocol/names.ts";

const root = fileURLToPath(new URL("..", import.meta.url).href);
const ASSETS_PATH = `${PAGES_PATH}/assets`;
const FRAMEWORKS = ["react", "vue", "svelte"];

interface OutputFile {
  path: string;
  contents: string | Uint8Array;
}

const commonOptions = {
  absWorkingDir: root,
  bundle: true,
  minify: true,
  format: "esm",
  target: Object.entries(OLDEST_BROWSERS).map(([name, version]) => name.toLowerCase() + version),
  charset: "utf8",
  write: false,
  metafile: true,
} as const satisfies BuildOptions;

/** Writes the directory that wrangler serves as static assets. */
export async function buildPages(outDir: string): Promise<void> {
  const assets = { ...commonOptions, outdir: resolve(outDir, `.${ASSETS_PATH}`), entryNames: "[name]-[hash]" };
  const worker = await build({
    ...assets,
    entryPoints: { argon2: "src/browser/client/password/worker.ts" },
    format: "iife",
  });
  const workerUrl = assetUrl(findOutput(worker.metafile, "src/browser/client/password/worker.ts"));
  const options = {
    ...assets,
    splitting: true,
    loader: { ".svg": "file" },
    plugins: [workerUrlPlugin(JSON.stringify(workerUrl))],
  } satisfies BuildOptions;
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: ["src/browser/pages/main.tsx", "src/browser/pages/style/index.css"],
  });

  const script = findOutput(metafile, "src/browser/pages/main.tsx");
  const style = assetUrl(findOutput(metafile, "src/browser/pages/style/index.css"));
  const paths = [...PAGE_NAMES, ...ACCOUNT_SECTIONS.slice(1).map((section) => `account/${section}`)];
  const documents = paths.map((path) => {
    const [name] = path.split("/");
    const modules = withImports(metafile, [script, findOutput(metafile, `src/browser/pages/screens/${name}.tsx`)]);
    const contents = htmlDocument({ script: assetUrl(script), style, preload: modules.slice(1).map(assetUrl) });
    return { path: resolve(outDir, `.${PAGES_PATH}/${path}.html`), contents };
  });
  const headers = { path: resolve(outDir, "_headers"), contents: headersFile() };
  const licence = {
    path: resolve(outDir, `.${ASSETS_PATH}/icons-licence.txt`),
    contents: await readFile(join(root, "node_modules/bootstrap-icons/LICENSE")),
  };
  const pages = [...outputFiles, ...documents, ...(await buildConsole(outDir, options))];
  await replaceContents(outDir, [...worker.outputFiles, ...pages, headers, licence]);
}

/** Builds the console separately, so that it does not enlarge the pages' chunks or split them further. */
async function buildConsole(outDir: string, options: BuildOptions): Promise<OutputFile[]> {
  const [main, css] = ["src/browser/console/main.tsx", "src/browser/console/style/index.css"];
  const entryNames = "console-[hash]";
  const { outputFiles, metafile } = await build({ ...options, ...commonOptions, entryNames, entryPoints: [main, css] });
  const script = findOutput(metafile, main);
  const preload = withImports(metafile, [script]).slice(1).map(assetUrl);
  const contents = htmlDocument({ script: assetUrl(script), style: assetUrl(findOutput(metafile, css)), preload });
  return [...outputFiles, { path: resolve(outDir, `.${PAGES_PATH}/admin.html`), contents }];
}

/**
 * Writes the client as `index.js`, one entry point per framework, and their shared and lazy chunks. The output imports
 * no package other than the framework itself.
 */
export async function buildClient(outDir: string): Promise<void> {
  const worker = await build({
    ...commonOptions,
    entryPoints: ["src/browser/client/password/worker.ts"],
    format: "iife",
  });
  const source = JSON.stringify(worker.outputFiles.map((file) => file.text).join(""));
  const { outputFiles } = await build({
    ...commonOptions,
    entryPoints: {
      index: "src/browser/client/index.ts",
      ...Object.fromEntries(FRAMEWORKS.map((name) => [name, `src/browser/${name}/index.ts`])),
    },
    external: FRAMEWORKS,
    outdir: resolve(outDir),
    splitting: true,
    plugins: [workerUrlPlugin(`URL.createObjectURL(new Blob([${source}], { type: "text/javascript" }))`)],
  });
  await replaceContents(outDir, outputFiles);
}

/** Replaces `worker-url.ts` with a module that exports the value of `expression`. */
function workerUrlPlugin(expression: string): Plugin {
  const contents = `export const workerUrl = ${expression};`;
  return {
    name: "worker-url",
    setup: (bundler) => bundler.onLoad({ filter: /worker-url\.ts$/ }, () => ({ contents })),
  };
}

function assetUrl(output: string): string {
  return `${ASSETS_PATH}/${basename(output)}`;
}

function findOutput({ outputs }: Metafile, source: string): string {
  const output = Object.keys(outputs).find((path) => outputs[path]?.entryPoint === source);
  if (!output) throw new Error(`${source} was not built. Is it imported?`);
  return output;
}

/** The given output files and everything they import statically. */
function withImports({ outputs }: Metafile, starts: string[]): string[] {
  const found = new Set(starts);
  for (const output of found) {
    for (const { kind, path } of outputs[output]?.imports ?? []) if (kind === "import-statement") found.add(path);
  }
  return [...found];
}

/** Writes the new files before it removes those of an earlier build, so that a running server never lacks a file. */
async function replaceContents(directory: string, files: OutputFile[]) {
  for (const { path, contents } of files) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(`${path}.${process.pid}`, contents);
    await rename(`${path}.${process.pid}`, path);
  }
  const written = new Set(files.map((file) => file.path));
  for (const name of await readdir(directory, { recursive: true })) {
    const path = resolve(directory, name);
    if (/-[A-Z0-9]{8}\.(js|css|svg)$/.test(name) && !written.has(path)) await rm(path, { force: true });
  }
}

if (import.meta.main) await buildPages(join(root, "dist/public"));
