import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Browser } from "playwright-core";

/** The headless shell is the same browser without its windows, and quicker to drive. */
const NAMES = [
  "chromium-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
  "chrome.exe",
];
const MAC_APPS = ["Chromium", "Google Chrome"].map((app) => `/Applications/${app}.app/Contents/MacOS/${app}`);
export const HOW_TO_GET =
  "Install Chromium (`apt install chromium`) or Chrome, or set CHROMIUM_PATH to its executable.";

/** Only loopback names resolve, so that neither a page nor Chromium itself can reach another machine. */
const LOOPBACK_ONLY = "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1";

const DISABLED_FEATURES = [
  // The address bar's pop-ups cost a second of CPU for each profile, even with no window to show them in.
  "WebUIOmniboxPopup,WebUIOmniboxAimPopup",
  // A profile lasts for one test, so the renderer that Chromium starts in advance for it is rarely used.
  "SpareRendererForSitePerProcess",
  // This switch replaces Playwright's own, so it repeats what Playwright needs to drive a page.
  "AvoidUnnecessaryBeforeUnloadCheckSync,AvoidCorsURLLoaderRestartOnRedirect,DestroyProfileOnBrowserClose",
  "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,MediaRouter,PaintHolding,OptimizationHints,AimEnabled",
];
const ARGS = ["--disable-gpu", `--host-resolver-rules=${LOOPBACK_ONLY}`, `--disable-features=${DISABLED_FEATURES}`];

const executablePath = findChromium();
export const hasChromium = executablePath !== undefined;

export async function launchChromium(): Promise<Browser> {
  if (!executablePath) throw new Error(`No browser was found. ${HOW_TO_GET}`);
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, args: ARGS });
}

function findChromium(): string | undefined {
  const { CHROMIUM_PATH, PATH = "" } = process.env;
  if (CHROMIUM_PATH && !existsSync(CHROMIUM_PATH)) throw new Error(`CHROMIUM_PATH: there is no ${CHROMIUM_PATH}.`);
  const onPath = NAMES.flatMap((name) => PATH.split(delimiter).map((directory) => join(directory, name)));
  return CHROMIUM_PATH || [...onPath, ...MAC_APPS].find(existsSync);
}
