/** Times the built client's Argon2id hash at the default cost. A user waits for it before their sign-in is sent. */
import { basename, join } from "node:path";
import { packageRoot } from "../src/cli/shared/package.ts";
import { launchChromium } from "../test/support/chromium.ts";
import type { Plan } from "./load.ts";
import { median } from "./report.ts";
import { HASH } from "./splitkey.ts";

/** Playwright serves the browser's requests from files, so no server listens at this origin. */
const ORIGIN = "http://localhost";

const TIMED_HASH = `import("/lib/index.js").then(async ({ hashPassword }) => {
  const [start, cost] = [performance.now(), { salt: "example-salt", memoryKiB: 65536, iterations: 3 }];
  const hash = await hashPassword("ann@example.com", "correct horse battery staple", cost);
  return { hash, ms: performance.now() - start };
})`;

export async function hash({ rounds }: Plan): Promise<object> {
  const browser = await launchChromium();
  const times: number[] = [];
  try {
    const page = await browser.newPage();
    await page.route(`${ORIGIN}/`, (route) => route.fulfill({ contentType: "text/html", body: "" }));
    await page.route(`${ORIGIN}/lib/*`, (route) =>
      route.fulfill({ path: join(packageRoot, "dist/client", basename(route.request().url())) }),
    );
    while (times.length < rounds) {
      await page.goto(ORIGIN);
      const { hash, ms } = await page.evaluate<{ hash: string; ms: number }>(TIMED_HASH);
      if (hash !== HASH) throw new Error(`The browser's hash is ${hash}, not ${HASH}.`);
      times.push(Math.round(ms));
    }
  } finally {
    await browser.close();
  }
  const range = `${Math.min(...times)}–${Math.max(...times)}`;
  console.log(`One hash takes ${median(times)} ms (${range}) in Chromium ${browser.version()} on this machine.`);
  return { ms: median(times) };
}
