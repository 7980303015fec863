import * as z from "zod/mini";
import { orUnavailable } from "../../../protocol/api-error.ts";
import { canonicalEmail } from "../../../protocol/email.ts";
import { InboxMessage } from "../../../protocol/shapes.ts";
import { route } from "../../http/route.ts";
import { hasInbox, inboxOf } from "./inbox.ts";

export const devInbox = route({
  method: "GET",
  path: "/dev/inbox",
  level: "public",
  summary: "List the development inbox, newest first.",
  enabled: hasInbox,
  query: z.object({ to: z.optional(z.string()) }),
  reply: z.object({ messages: z.array(InboxMessage) }),
  async handle(c, { query: { to } }) {
    // A + that was typed into a URL arrives as a space.
    const address = to && (canonicalEmail(to.trim().replaceAll(" ", "+")) ?? to);
    return { messages: await orUnavailable(() => inboxOf(c).list(address)) };
  },
});
