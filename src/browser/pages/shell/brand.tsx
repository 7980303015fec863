import { render } from "hono/jsx/dom";
import { accentProperties } from "./accent.ts";
import { config } from "./site.ts";
import { t } from "./texts.ts";

/** Applies the app's name, logo, accent colour and stylesheet. */
export async function applyBrand(): Promise<void> {
  const { appName, logoUrl, accentColor, stylesheetUrl } = config;
  for (const [name, value] of Object.entries(accentColor ? accentProperties(accentColor) : {})) {
    document.documentElement.style.setProperty(name, value);
  }
  if (logoUrl) document.querySelector("link[rel=icon]")?.setAttribute("href", logoUrl);

  const header = document.querySelector("header");
  if (!header) return;
  render(
    <>
      {logoUrl && <img src={logoUrl} alt="" />}
      <span>{appName}</span>
    </>,
    header,
  );
  if (!stylesheetUrl) return;
  // Wait up to a second for the stylesheet, so that the page is not painted twice. The page also works without it.
  await new Promise((done) => {
    const link = { rel: "stylesheet", href: stylesheetUrl, onload: done, onerror: done };
    document.head.append(Object.assign(document.createElement("link"), link));
    setTimeout(done, 1000);
  });
}

export function showLegalLinks(): void {
  const links = [
    { href: config.termsUrl, textContent: t.pages.terms },
    { href: config.privacyUrl, textContent: t.pages.privacy },
  ];
  // Open the links in a new tab, so that a half-filled form is not lost.
  const anchor = (link: object): Node => Object.assign(document.createElement("a"), link, { target: "_blank" });
  document.querySelector("footer")?.replaceChildren(...links.filter(({ href }) => href).map(anchor));
}
