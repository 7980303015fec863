/** `splitkey/vite`. Everything exported here is public API. */
import { resolve } from "node:path";
import type { Plugin } from "vite";
import { readText } from "../../cli/shared/env-file.ts";
import { AUTH_FOLDER, findSplitkeyConfig } from "../../cli/shared/locate.ts";
import { attach, type SplitkeyOptions } from "./attach.ts";

export type { SplitkeyOptions };

/** Setting `server.fs.deny` replaces Vite's default list, so the plugin has to repeat it. */
const VITE_DEFAULT_DENY = [".env", ".env.*", ".npmrc", ".yarnrc.yml", "*.{crt,pem,key,p12,pfx,cer,der}", "**/.git/**"];
const SPLITKEY_DENY = [".dev.vars*", ".secrets*", "**/.wrangler/**"];

/**
 * A Vite plugin that runs Splitkey on the app's origin during `vite dev` and `vite preview`. It does not affect a build.
 *
 * @example export default defineConfig({ plugins: [react(), cloudflare(), splitkey()] });
 */
export function splitkey(options: SplitkeyOptions = {}): Plugin {
  function locate(root: string): string {
    const found = options.config ? resolve(root, options.config) : findSplitkeyConfig(root);
    if (found) return found;
    throw new Error(
      `There is no wrangler.toml for Splitkey in ${resolve(root, AUTH_FOLDER)}. Run \`npx splitkey add\`.`,
    );
  }

  return {
    name: "splitkey",

    config: ({ server, root = "." }) => ({
      // Vite reloads the page when it discovers a dependency at run time, so these are listed in advance.
      optimizeDeps: { include: ["client", ...detectFrameworks(root)].map((name) => `splitkey/${name}`) },
      server: {
        // Vite serves any file under its root, and Splitkey's secrets and data are there.
        fs: { deny: [...(server?.fs?.deny ? [] : VITE_DEFAULT_DENY), ...SPLITKEY_DENY] },
        ...(server?.watch === null ? {} : { watch: { ignored: ["**/.wrangler/**"] } }),
      },
    }),

    // These hooks run first, because in the same hooks Cloudflare's plugin picks its dev registry and takes over all requests.
    configureServer: { order: "pre", handler: (server) => attach(server, server.config.server, locate, options) },
    configurePreviewServer: {
      order: "pre",
      handler: (server) => attach(server, server.config.preview, locate, options),
    },
  };
}

function detectFrameworks(root: string): string[] {
  const manifest = readText(resolve(root, "package.json"));
  return ["react", "vue", "svelte"].filter((name) => manifest.includes(`"${name}":`));
}
