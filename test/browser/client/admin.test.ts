import { expect, test, vi } from "vitest";
import { createAdminClient } from "../../../src/browser/client/index.ts";
import { KEY_NAME } from "../../../src/browser/client/key.ts";
import { ADMIN_ROUTES } from "../../../src/protocol/admin-routes.ts";

function mockClient(answer: () => Response) {
  const stored = new Map([[KEY_NAME, "the-key"]]);
  const storage = {
    getItem: (name) => stored.get(name) ?? null,
    setItem: (name, value) => stored.set(name, value),
    removeItem: (name) => stored.delete(name),
  };
  const fetch = vi.fn(async () => answer());
  return { admin: createAdminClient({ baseUrl: "https://example.com", storage, fetch }), fetch, stored };
}

test.for([
  ["notOperator", true],
  [undefined, false],
])("after a 401 with the reason %s, the key is kept: %s", async ([reason, isKept]) => {
  const error = { code: "unauthenticated", message: "No.", reason };
  const { admin, stored } = mockClient(() => Response.json({ error }, { status: 401 }));
  await expect(admin.stats()).rejects.toMatchObject({ code: "unauthenticated", reason });
  expect(stored.has(KEY_NAME)).toBe(isKept);
});

test("ids and search text are encoded so that they cannot change the route, and empty filters are left out", async () => {
  const { admin, fetch } = mockClient(() => Response.json({}));
  await admin.unlinkProvider("a/b", "c?d");
  await admin.users({ search: "a+b&role=c", role: "", cursor: undefined });
  for (const id of ["", ".", ".."]) await admin.unlinkProvider("uid", id);
  expect(fetch.mock.calls.map(([url]) => url)).toEqual([
    "https://example.com/auth/api/admin/users/a%2Fb/identities/c%3Fd",
    "https://example.com/auth/api/admin/users?search=a%2Bb%26role%3Dc",
    ...Array(3).fill("https://example.com/auth/api/admin/users/uid/identities/-"),
  ]);
});

test("the client has exactly one method for each admin route", async () => {
  const { admin, fetch } = mockClient(() => Response.json({}));
  for (const method of Object.values(admin)) await method("x", "x", "x");
  const called = fetch.mock.calls.map(([url, { method }]) => `${method} ${new URL(url).pathname}`);
  const expected = Object.values(ADMIN_ROUTES).map(
    ({ method, path }) => `${method} /auth/api${path.replace(/:\w+/g, "x")}`,
  );
  expect(called.sort()).toEqual(expected.sort());
});
