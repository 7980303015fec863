/** An app's page on the test server's origin, bundled from the built package as an app would bundle it. */
import { basename, join } from "node:path";
import { build } from "esbuild";
import { root } from "../../support/command.ts";

/** Bundles `contents` and returns each output file's text by name. The entry point is `stdin.js`. */
export async function bundle(contents, options = {}) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root, loader: "jsx" },
    outdir: join(root, "unwritten"),
    bundle: true,
    splitting: true,
    format: "esm",
    jsx: "automatic",
    write: false,
    ...options,
  });
  return new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
}

/** Serves `body` at /app, followed by a script tag that loads the bundled `files`. */
export async function serveApp(context, files, body, lang = "en") {
  const html = `<!doctype html><html lang="${lang}"><meta charset="utf-8"><title>App</title><link rel="icon" href="data:,">
    <meta name="viewport" content="width=device-width">${body}<script type="module" src="/lib/stdin.js"></script>`;
  await context.route(
    (url) => url.pathname === "/app",
    (route) => route.fulfill({ contentType: "text/html", body: html }),
  );
  await context.route("**/lib/*", (route) =>
    route.fulfill({ contentType: "text/javascript", body: files.get(basename(route.request().url())) }),
  );
}
