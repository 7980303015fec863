import { expect, test } from "vitest";
import { recoverLink } from "../../src/protocol/link.ts";

const [id, key] = [`3d${"0a".repeat(31)}`, `3D${"-_aZ".repeat(10)}-`];
const link = `https://example.com/auth/reset#id=${id}&key=${key}`;
const wrap = (text, end) => text.replace(/.{30}/g, `$&${end}`);

test.for([
  link,
  `<${link}>.`,
  `(${link}), and more`,
  `${link}_`,
  `${link}&utm_source=mail`,
  link.replace("#", "%23"),
  link.replace("&", "&amp;amp;"),
  link.replace("&", "&#38;"),
  link.replace(id, id.toUpperCase()),
  encodeURIComponent(link),
  `https://filter.example/?url=${encodeURIComponent(encodeURIComponent(link))}&data=1`,
  wrap(link, "\r\n> "),
  wrap(link, "%20"),
  wrap(link, "\u200b"),
  wrap(link.replaceAll("=", "=3D"), "=\n"),
  `id=${id}&key=${key}`,
])("recovers the id and key from %j", (text) => {
  expect(recoverLink(text)).toEqual({ id, key });
});

test.for([link.slice(0, -1), link.split("&")[0], link.replace("0a", ""), "", "%"])(
  "recovers nothing from %j",
  (text) => {
    expect(recoverLink(text)).toBeUndefined();
  },
);
