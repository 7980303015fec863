import { createExecutionContext, createMessageBatch, getQueueResult } from "cloudflare:test";
import { env } from "cloudflare:workers";
import worker from "../../../src/index.ts";
import { newBrowser } from "./browser.ts";
import "./clock.ts";

export const SETTINGS = {
  PUBLIC_URL: "https://example.com",
  SECRET: "a-secret-for-tests-and-for-nothing-else",
  PASSWORD_SALT: "example-salt",
  MAIL_TRANSPORT: "cloudflare",
  MAIL_FROM: "Example <login@example.com>",
  ADMIN_TOKEN: "an-admin-token-for-tests-and-nothing-else",
  SERVICE_TOKEN: "a-service-token-for-tests-and-nothing-else",
};

/**
 * The real Worker on real D1 and Durable Objects, with these settings. All sites in one test file share that
 * storage. Emails are collected in `mails`. Queued jobs wait in `jobs` until `deliver` passes them to the consumer.
 *
 * @example const site = openSite({ MAX_SESSIONS: "1" });
 */
export function openSite(variables = {}, { jobs = [], mails = [], exchanges = [] } = {}) {
  const { DB, AUTH_TOKENS, OPENID_TOKENS, THROTTLES, INBOX, OLD_PASSWORDS, WRITE_LIMIT } = env;
  const enqueue = (body) => jobs.push({ id: crypto.randomUUID(), attempts: 1, body: JSON.parse(JSON.stringify(body)) });
  const JOBS = {
    send: async (body) => void enqueue(body),
    sendBatch: async (messages) => void messages.map(({ body }) => enqueue(body)),
  };
  const EMAIL = { send: async (mail) => void mails.push(mail) };
  const bindings = { DB, AUTH_TOKENS, OPENID_TOKENS, THROTTLES, INBOX, OLD_PASSWORDS, WRITE_LIMIT, JOBS, EMAIL };

  const site = {
    env: { ...bindings, ...SETTINGS, ...variables },
    url: variables.PUBLIC_URL ?? SETTINGS.PUBLIC_URL,
    jobs,
    mails,
    /** Every request and reply so far. */
    exchanges,
    browser: (options) => newBrowser(site, options),
    operator: () => newBrowser(site, { headers: { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` } }),
    /** The same site after a deploy that changes these settings. */
    with: (changes) => openSite({ ...variables, ...changes }, site),
    runSchedule: () => worker.scheduled({}, site.env),

    /** Runs each waiting job once, in order. A job that is not acknowledged goes back into `jobs`. */
    async deliver() {
      for (const message of jobs.splice(0)) {
        const batch = createMessageBatch("splitkey-jobs", [{ ...message, timestamp: new Date() }]);
        const context = createExecutionContext();
        await worker.queue(batch, site.env, context);
        const { explicitAcks } = await getQueueResult(batch, context);
        if (explicitAcks.length === 0) jobs.push({ ...message, attempts: message.attempts + 1 });
      }
    },

    /** Runs the waiting jobs, and returns the emails sent to this address, oldest first. */
    async mailsTo(address) {
      await site.deliver();
      return mails.filter(({ to }) => to === address);
    },

    /** The `{id, key}` of each link of this kind that was emailed to this address, oldest first. */
    async links(address, kind) {
      const pattern = new RegExp(`/auth/${kind}#id=(?<id>\\w+)&key=(?<key>[\\w-]+)`);
      const matches = (await site.mailsTo(address)).map(({ text }) => pattern.exec(text));
      return matches.filter(Boolean).map(({ groups }) => ({ ...groups }));
    },

    /** The code in the newest email to this address, if it has one. */
    async code(address) {
      return /^\d{8}$/m.exec((await site.mailsTo(address)).at(-1)?.text ?? "")?.[0];
    },

    /** The newest link of this kind that was emailed to this address. */
    async link(address, kind) {
      const link = (await site.links(address, kind)).at(-1);
      if (!link) throw new Error(`No ${kind} link was emailed to ${address}.`);
      return link;
    },
  };
  return site;
}
