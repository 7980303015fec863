import { expect, test } from "vitest";
import { describeDevice } from "../../../../src/worker/core/sessions/device.ts";

const WEBKIT = "AppleWebKit/537.36 (KHTML, like Gecko)";
const IPHONE = `(iPhone; CPU iPhone OS 18_0 like Mac OS X) ${WEBKIT}`;

test.each([
  ["Edge, Windows", `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${WEBKIT} Chrome/140.0 Safari/537.36 Edg/140.0`],
  ["Opera, macOS", `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${WEBKIT} Chrome/140.0 Safari/537.36 OPR/122.0`],
  [
    "Samsung Internet, Android",
    `Mozilla/5.0 (Linux; Android 10; K) ${WEBKIT} SamsungBrowser/28.0 Chrome/130.0 Safari/537.36`,
  ],
  ["Chrome, ChromeOS", `Mozilla/5.0 (X11; CrOS x86_64 14541.0.0) ${WEBKIT} Chrome/140.0 Safari/537.36`],
  ["Chrome, iOS", `Mozilla/5.0 ${IPHONE} CriOS/140.0 Mobile/15E148 Safari/604.1`],
  ["Safari, iOS", `Mozilla/5.0 ${IPHONE} Version/18.0 Mobile/15E148 Safari/604.1`],
  ["Firefox, Linux", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"],
  ["curl/8.5.0", "curl/8.5.0"],
  ["x".repeat(60), "x".repeat(5000)],
  ["", ""],
])("a device is shown as %j", (shown, userAgent) => {
  expect(describeDevice(new Request("https://example.com", { headers: { "User-Agent": userAgent } }))).toBe(shown);
});
