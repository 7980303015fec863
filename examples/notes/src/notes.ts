/** Every query is restricted to one uid, which always comes from the middleware and never from the request. */
export const MAX_LENGTH = 1000;

interface Note {
  id: number;
  text: string;
}

export async function listNotes(db: D1Database, uid: string): Promise<Note[]> {
  return (await db.prepare("SELECT id, text FROM notes WHERE uid = ? ORDER BY id").bind(uid).all<Note>()).results;
}

export function addNote(db: D1Database, uid: string, text: string): Promise<Note | null> {
  return db.prepare("INSERT INTO notes (uid, text) VALUES (?, ?) RETURNING id, text").bind(uid, text).first<Note>();
}

export async function deleteNote(db: D1Database, uid: string, id: string): Promise<boolean> {
  const { meta } = await db.prepare("DELETE FROM notes WHERE uid = ? AND id = ?").bind(uid, id).run();
  return meta.changes > 0;
}
