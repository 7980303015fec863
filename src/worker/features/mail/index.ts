/** Sending email: links, notifications, and the development inbox. */

import * as z from "zod/mini";
import { orUnavailable } from "../../../protocol/api-error.ts";
import { canonicalEmail } from "../../../protocol/email.ts";
import { InboxMessage } from "../../../protocol/shapes.ts";
import { defineFeature } from "../../feature.ts";
import { route } from "../../http/route.ts";
import { handleMailFailure } from "./failure.ts";
import { sendLinkEmail } from "./link.ts";
import { sendNotificationEmail } from "./notification.ts";
import { readMailSettings } from "./settings.ts";
import { getInbox, hasInbox } from "./transports.ts";

const devInbox = route({
  method: "GET",
  path: "/dev/inbox",
  level: "public",
  summary: "List the emails in the development inbox, newest first.",
  enabled: hasInbox,
  query: z.object({ to: z.optional(z.string()) }),
  reply: z.object({ messages: z.array(InboxMessage) }),
  async handle(c, { query: { to } }) {
    // An unescaped `+` in a query string is decoded as a space.
    const address = to && (canonicalEmail(to.trim().replaceAll(" ", "+")) ?? to);
    return { messages: await orUnavailable(() => getInbox(c).list(address)) };
  },
});

export const mail = defineFeature({
  name: "mail",
  settings: (read, site) => ({ mail: readMailSettings(read, site) }),
  bindings(settings) {
    if (settings?.mail.transport === "cloudflare") return [{ name: "EMAIL" }];
    return settings?.mail.transport === "inbox" ? [{ name: "INBOX" }] : [];
  },
  routes: [devInbox],
  jobs: {
    verify: sendLinkEmail,
    reset: sendLinkEmail,
    exists: sendLinkEmail,
    "confirm-email": sendLinkEmail,
    "magic-link": sendLinkEmail,
    notice: sendNotificationEmail,
  },
  onJobFailure: handleMailFailure,
});
