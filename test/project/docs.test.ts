import { execSync } from "node:child_process";
import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join, normalize, sep } from "node:path";
import { expect, test } from "vitest";
import { snippets } from "../support/docs.ts";

const INDEX = normalize("docs/README.md");
/** This page only links to the settings reference. It must exist because a released wrangler.toml names its path. */
const OLD_SETTINGS_PAGE = normalize("docs/settings.md");
const MANUAL = globSync("docs/**/*.md");
const PAGES = ["README.md", "CONTRIBUTING.md", ...MANUAL, ...globSync("examples/*/README.md")];

/** Returns the text of a page without its code blocks. */
function readProse(page) {
  return readFileSync(page, "utf8").replace(/^ *```.*?^ *```/gms, "");
}

/** Returns the relative links and images of a page, each with the file and anchor that it points to. */
function findLinks(page) {
  return [...readProse(page).matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: (\S+)|\b(?:src|href)="([^"]+)"/gm)]
    .map(([, inline, defined, html]) => inline ?? defined ?? html)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split("#");
      return { link, file: path ? join(dirname(page), path) : page, anchor };
    });
}

/** Returns the anchors that GitHub generates for the headings of a page. */
function findAnchors(page) {
  const slugs = [...readProse(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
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

/** Returns the files in the npm package. Skipping the scripts keeps npm from rebuilding `dist` under other tests. */
function listPackedFiles(): string[] {
  const output = execSync("npm pack --dry-run --json --ignore-scripts", { encoding: "utf8", stdio: "pipe" });
  const [{ files }] = JSON.parse(output);
  return files.map(({ path }) => normalize(path));
}

test("every relative link points to a file and an anchor that exist", () => {
  const all = PAGES.flatMap((page) => findLinks(page).map((link) => ({ page, ...link })));
  const broken = all.filter(({ file, anchor }) => !existsSync(file) || (anchor && !findAnchors(file).includes(anchor)));
  expect(all.length).toBeGreaterThan(200);
  expect(broken.map(({ page, link }) => `${page}: ${link}`)).toEqual([]);
});

test("every relative link in a page of the npm package points to a file in the package", { timeout: 120_000 }, () => {
  const packed = listPackedFiles();
  const pages = packed.filter((file) => file.endsWith(".md"));
  // A link may also point to a folder, such as an example.
  const isPacked = (target: string) => packed.some((file) => file === target || file.startsWith(join(target, sep)));
  const broken = pages.flatMap((page) =>
    findLinks(page)
      .filter(({ file }) => !isPacked(file))
      .map(({ link }) => `${page}: ${link}`),
  );
  expect(pages).toEqual(expect.arrayContaining(["README.md", ...MANUAL]));
  expect(broken).toEqual([]);
});

test("the index lists every page", () => {
  const listed = [INDEX, OLD_SETTINGS_PAGE, ...findLinks(INDEX).map(({ file }) => file)];
  expect(MANUAL.filter((page) => !listed.includes(page))).toEqual([]);
});

test("docs/settings.md, which a released wrangler.toml names, links to the settings reference", () => {
  expect(findLinks(OLD_SETTINGS_PAGE).map(({ link }) => link)).toEqual(["reference/settings.md"]);
});

test("every src/ or test/ path that a page names in backticks exists", () => {
  const named = PAGES.flatMap((page) =>
    [...readProse(page).matchAll(/`((?:src|test)\/[^`\s]*)`/g)].map(([, path]) => ({ page, path })),
  );
  const missing = named.filter(({ path }) => globSync(path).length === 0);
  expect(named.length).toBeGreaterThan(10);
  expect(missing.map(({ page, path }) => `${page}: ${path}`)).toEqual([]);
});

test.for([
  ["react-router", ["app/root.tsx", "app/motto.tsx"]],
  ["mcp", ["src/index.ts"]],
])("the code in the %s guide is identical to the code of its example app", ([name, files]) => {
  const blocks = ["tsx", "ts"].flatMap((language) => snippets(`docs/guides/${name}.md`, language));
  expect(blocks).toEqual(files.map((file) => readFileSync(`examples/${name}/${file}`, "utf8")));
});

test("the React example consists of the code in the React guide, including the section on teams", () => {
  const [[app, team], [worker, routes]] = ["tsx", "ts"].map((language) => snippets("docs/guides/react.md", language));
  const read = (file) => readFileSync(`examples/react/${file}`, "utf8");
  expect(read("src/App.tsx").replace(/^.*\bTeam\b.*\n/gm, "")).toBe(app);
  expect(read("src/Team.tsx")).toBe(team);
  expect(read("worker/index.ts")).toBe(worker.replace("export default", `${routes}\n$&`));
  expect(snippets("examples/react/README.md", "toml")).toEqual(snippets("docs/guides/react.md", "toml"));
});

test("the README adds sign-in to an app in at most 15 lines of code", () => {
  const code = [
    snippets("README.md", "sh")[0],
    ...["tsx", "ts"].flatMap((language) => snippets("README.md", language)),
  ];
  expect(code.join("").split("\n").filter(Boolean).length).toBeLessThanOrEqual(15);
});

test("no page tells the reader to run wrangler directly, which could act on the app's Worker instead of Splitkey", () => {
  const pages = globSync(["README.md", "docs/**/*.md"]);
  // The exception is the export of Better Auth's tables, which is meant to read the app's own database.
  const plain = /npx wrangler(?! d1 .* > old-users\/)|^wrangler (?!needs)/m;
  expect(pages.filter((page) => plain.test(readFileSync(page, "utf8")))).toEqual([]);
});
