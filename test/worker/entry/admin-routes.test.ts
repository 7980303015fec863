import { expect, test } from "vitest";
import { ADMIN_ROUTES } from "../../../src/protocol/admin-routes.ts";
import { routes } from "../../../src/worker/entry/routes.ts";

const endpoint = ({ method, path }) => `${method} ${path}`;
const served = routes.filter(({ path, level }) => path.startsWith("/admin") || level === "admin");

test("the Worker serves exactly the admin routes that are in ADMIN_ROUTES", () => {
  expect(served.map(endpoint).sort()).toEqual(Object.values(ADMIN_ROUTES).map(endpoint).sort());
});

test.for(Object.entries(ADMIN_ROUTES))("the Worker serves %s with the table's schemas", ([, contract]) => {
  const route = served.find((each) => endpoint(each) === endpoint(contract));
  for (const field of ["level", "query", "body", "reply", "status"]) expect(route[field], field).toBe(contract[field]);
});
