import { pages as german } from "../../../protocol/texts/de/pages.ts";
import { pages as english } from "../../../protocol/texts/en/pages.ts";
import { OLDEST_BROWSERS } from "../names.ts";

interface Assets {
  script: string;
  style: string;
  /** The modules that this page always imports. Preloading fetches them in parallel. */
  preload: string[];
}

/** The static HTML of a page. The script renders everything else. */
export function htmlDocument({ script, style, preload }: Assets): string {
  const browsers = Object.entries(OLDEST_BROWSERS)
    .map((entry) => entry.join(" "))
    .join(", ");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${english.signIn}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${style}">
<script type="module" src="${script}"></script>
${preload.map((url) => `<link rel="modulepreload" href="${url}">`).join("\n")}
</head>
<body>
<header></header>
<main><noscript><p>${english.needsScript}</p><p lang="de">${german.needsScript}</p></noscript>
<div class="unloaded"><p>${english.notLoaded(browsers)}</p><p lang="de">${german.notLoaded(browsers)}</p></div></main>
<footer></footer>
</body>
</html>
`;
}
