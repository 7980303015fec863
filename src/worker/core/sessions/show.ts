import type { CurrentSession } from "../../../protocol/shapes.ts";
import { serializeUser, toIsoTime } from "../../base/store/serialize.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { SessionData } from "../tokens/kinds.ts";

export function serializeSession({
  user,
  token,
}: {
  user: UserRecord;
  token: SessionData & { expiresAt: number };
}): CurrentSession {
  const { handle, method, remember } = token;
  const times = { createdAt: toIsoTime(token.signedInAt), expiresAt: toIsoTime(token.expiresAt) };
  return { user: serializeUser(user), session: { handle, method, remember, ...times } };
}
