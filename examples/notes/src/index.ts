import { Hono } from "hono";
import { requireUser, requireUserForNavigation } from "splitkey/hono";
import { addNote, deleteNote, listNotes, MAX_LENGTH } from "./notes.ts";
import { page } from "./page.ts";

const app = new Hono<{ Bindings: { DB: D1Database; AUTH: Fetcher; SPLITKEY_URL: string } }>();

app.all("/auth/*", (c) => c.env.AUTH.fetch(c.req.raw));

app.get("/", (c) => c.html(page(c.env.SPLITKEY_URL)));

app.get("/api/notes", requireUser(), async (c) => {
  return c.json({ email: c.var.user.email, notes: await listNotes(c.env.DB, c.var.user.uid) });
});

app.post("/api/notes", requireUser(), async (c) => {
  const text = (await c.req.text()).trim();
  if (!text || text.length > MAX_LENGTH) {
    return c.json({ error: { message: `A note has 1 to ${MAX_LENGTH} characters.` } }, 400);
  }
  return c.json(await addNote(c.env.DB, c.var.user.uid, text), 201);
});

app.delete("/api/notes/:id", requireUser(), async (c) => {
  const deleted = await deleteNote(c.env.DB, c.var.user.uid, c.req.param("id"));
  return deleted ? c.body(null, 204) : c.json({ error: { message: "You have no such note." } }, 404);
});

// When the browser follows a link, it sends the session cookie but not the key.
app.get("/notes.txt", requireUserForNavigation({ loginUrl: "/" }), async (c) => {
  const notes = await listNotes(c.env.DB, c.var.user.uid);
  return c.text(notes.map((note) => note.text).join("\n"));
});

export default app;
