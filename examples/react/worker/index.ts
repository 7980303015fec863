import { Hono } from "hono";
import { requireUser } from "splitkey/hono";

const app = new Hono<{ Bindings: Env }>();

app.get("/api/greeting", requireUser(), (c) => c.text(`The API greets ${c.var.user.email}.`));

const inTeam = requireUser({ org: (c) => c.req.param("org") });
const mayWrite = requireUser({ org: (c) => c.req.param("org"), permission: "notes:write" });

// The note is kept under the id, because the slug in the URL can change.
app.get("/api/teams/:org/note", inTeam, async (c) => c.text((await c.env.NOTES.get(c.var.membership.org.id)) ?? ""));
app.put("/api/teams/:org/note", mayWrite, async (c) => {
  await c.env.NOTES.put(c.var.membership.org.id, await c.req.text());
  return c.body(null, 204);
});

export default app;
