import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { expect, test } from "vitest";
import { snippets } from "../support/docs.ts";

const INDEX = normalize("docs/README.md");
/** Only points to the reference: a released wrangler.toml names this path. */
const POINTER = normalize("docs/settings.md");
const MANUAL = globSync("docs/**/*.md");
const PAGES = ["README.md", "CONTRIBUTING.md", ...MANUAL, ...globSync("examples/*/README.md")];

/** A page without its blocks of code. */
function prose(page) {
  return readFileSync(page, "utf8").replace(/^ *```.*?^ *```/gms, "");
}

/** Relative links and images, each with the file that it leads to. */
function links(page) {
  return [...prose(page).matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: (\S+)|\b(?:src|href)="([^"]+)"/gm)]
    .map(([, inline, defined, html]) => inline ?? defined ?? html)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split("#");
      return { link, file: path ? join(dirname(page), path) : page, anchor };
    });
}

/** The anchors that GitHub makes of a page's headings. */
function anchors(page) {
  const slugs = [...prose(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((each) => each === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

test("every relative link and anchor leads somewhere", () => {
  const all = PAGES.flatMap((page) => links(page).map((link) => ({ page, ...link })));
  const broken = all.filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchors(file).includes(anchor)));
  expect(all.length).toBeGreaterThan(200);
  expect(broken.map(({ page, link }) => `${page}: ${link}`)).toEqual([]);
});

test("the index lists every page", () => {
  const listed = [INDEX, POINTER, ...links(INDEX).map(({ file }) => file)];
  expect(MANUAL.filter((page) => !listed.includes(page))).toEqual([]);
});

test("the path that a released wrangler.toml names leads on to the settings", () => {
  expect(links(POINTER).map(({ link }) => link)).toEqual(["reference/settings.md"]);
});

test("every path in backticks under src/ or test/ exists", () => {
  const named = PAGES.flatMap((page) =>
    [...prose(page).matchAll(/`((?:src|test)\/[^`\s]*)`/g)].map(([, path]) => ({ page, path })),
  );
  const missing = named.filter(({ path }) => globSync(path).length === 0);
  expect(named.length).toBeGreaterThan(10);
  expect(missing.map(({ page, path }) => `${page}: ${path}`)).toEqual([]);
});

test.for([
  ["react-router", ["app/root.tsx", "app/motto.tsx"]],
  ["mcp", ["src/index.ts"]],
])("the code in the guide to %s is that of its example, which a test runs", ([name, files]) => {
  const blocks = ["tsx", "ts"].flatMap((language) => snippets(`docs/guides/${name}.md`, language));
  expect(blocks).toEqual(files.map((file) => readFileSync(`examples/${name}/${file}`, "utf8")));
});

test("the React example is its guide's code, with the teams added", () => {
  const [[app, team], [worker, routes]] = ["tsx", "ts"].map((language) => snippets("docs/guides/react.md", language));
  const read = (file) => readFileSync(`examples/react/${file}`, "utf8");
  expect([read("src/App.tsx").replace(/^.*\bTeam\b.*\n/gm, ""), read("src/Team.tsx")]).toEqual([app, team]);
  expect(read("worker/index.ts")).toBe(worker.replace("export default", `${routes}\n$&`));
  expect(snippets("examples/react/README.md", "toml")).toEqual(snippets("docs/guides/react.md", "toml"));
});

test("the README adds sign-in to an app in about 15 lines", () => {
  const code = [
    snippets("README.md", "sh")[0],
    ...["tsx", "ts"].flatMap((language) => snippets("README.md", language)),
  ];
  expect(code.join("").split("\n").filter(Boolean).length).toBeLessThanOrEqual(15);
});

test("no page runs plain wrangler, which could reach the app's Worker", () => {
  const pages = globSync(["README.md", "docs/**/*.md"]);
  // Better Auth's tables are the one thing that is meant to come from the app's database.
  const plain = /npx wrangler(?! d1 .* > old-users\/)|^wrangler (?!needs)/m;
  expect(pages.filter((page) => plain.test(readFileSync(page, "utf8")))).toEqual([]);
});
