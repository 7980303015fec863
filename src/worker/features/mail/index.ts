/** Sending email: links, notifications, and the development inbox. */

import * as z from "zod/mini";
import { orUnavailable } from "../../../protocol/api-error.ts";
import { canonicalEmail } from "../../../protocol/email.ts";
import { InboxMessage } from "../../../protocol/shapes.ts";
import { defineFeature } from "../../feature.ts";
import { route } from "../../http/route.ts";
import { handleMailFailure } from "./failure.ts";
import { mailLink } from "./link.ts";
import { mailNotice } from "./notice.ts";
import { readMail } from "./settings.ts";
import { hasInbox, inboxOf } from "./transports.ts";

const devInbox = route({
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

export const mail = defineFeature({
  name: "mail",
  settings: (read, site) => ({ mail: readMail(read, site) }),
  bindings(settings) {
    if (settings?.mail.transport === "cloudflare") return [{ name: "EMAIL" }];
    return settings?.mail.transport === "inbox" ? [{ name: "INBOX" }] : [];
  },
  routes: [devInbox],
  jobs: {
    verify: mailLink,
    reset: mailLink,
    exists: mailLink,
    "confirm-email": mailLink,
    "magic-link": mailLink,
    notice: mailNotice,
  },
  onJobFailure: handleMailFailure,
});
