/**
 * Extracts the id and key from an emailed link that email systems may have escaped, wrapped, quoted or surrounded with
 * punctuation. Returns `undefined` unless both are complete.
 *
 * @example recoverLink("<https://example.com/auth/reset%23id%3D…&amp;key=…>.")
 */
export function recoverLink(text: string): { id: string; key: string } | undefined {
  const decode = (escaped: string): string =>
    escaped.replace(/%([0-7][0-9a-f])/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  const [, id = "", key = ""] =
    /[#?&;]id=(.{64,100}?)&(?:amp;|#0*38;)*key=(.+)/i.exec(
      `#${decode(decode(text.slice(0, 4096)))}`.replace(/%E2%80%8B|%C2%AD|[\s>\u200b\u00ad]/gi, ""),
    ) ?? [];
  // Quoted-printable turns `=` into `=3D`, and ends a broken line with `=`.
  const start = id.startsWith("3D") && id.replaceAll("=", "").length === 66 ? 2 : 0;
  const [wholeId, wholeKey] = [id, key].map((part) => part.replaceAll("=", "").slice(start));
  const found = /^([0-9a-f]{64}) ([\w-]{43})/i.exec(`${wholeId} ${wholeKey}`);
  return found?.[1] && found[2] ? { id: found[1].toLowerCase(), key: found[2] } : undefined;
}
