import { isLoopback } from "../../../protocol/url.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext, Service } from "../../base/service.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { cloudflareFailure, resendFailure } from "./failure.ts";
import type { Inbox } from "./inbox-object.ts";
import type { Mail } from "./render.ts";
import type { Sender } from "./settings.ts";

declare module "../../base/env.ts" {
  interface Env {
    EMAIL: SendEmail;
  }
}

/** Throws if the transport does not accept the email. The error is a `MailFailure` if the transport gave a reason. */
export async function sendMail(service: Service, mail: Mail, jobId: string): Promise<void> {
  const { mail: settings, development } = service.settings;
  const { to, subject, link } = mail;
  if (settings.transport === "inbox") await getInbox(service).add({ ...mail, at: toIsoTime(Date.now()) });
  if (settings.transport === "resend") await sendByResend(settings, mail, jobId);
  if (settings.transport === "cloudflare") await sendByCloudflare(service.env.EMAIL, settings.from, mail);
  if (development && link) console.log(`Mail to ${to}: ${subject}\n  ${link}`);
}

async function sendByCloudflare(binding: SendEmail, from: Sender, { to, subject, text, html }: Mail): Promise<void> {
  try {
    await binding.send({ from, to, subject, text, html });
  } catch (error) {
    throw cloudflareFailure(error);
  }
}

async function sendByResend(
  { from, apiKey }: { from: Sender; apiKey: string },
  mail: Mail,
  jobId: string,
): Promise<void> {
  const { to, subject, text, html } = mail;
  const sender = `"${from.name.replace(/["\\]/g, "\\$&")}" <${from.email}>`;
  const body = JSON.stringify({ from: sender, to: [to], subject, text, html });
  const response = await fetch("https://api.resend.com/emails", {
    method: "POST",
    headers: {
      Authorization: `Bearer ${apiKey}`,
      "Content-Type": "application/json",
      "User-Agent": "splitkey",
      // The key covers the body, because each attempt creates a new link, and Resend returns 409 if a key is reused
      // with a different body.
      "Idempotency-Key": await sha256(jobId + body),
    },
    body,
    signal: AbortSignal.timeout(15_000),
  });
  const reply = await response.text();
  if (!response.ok) throw resendFailure(response.status, reply);
}

export function getInbox({ env }: Service): DurableObjectStub<Inbox> {
  return env.INBOX.getByName("inbox");
}

/**
 * The settings allow the inbox transport only if `PUBLIC_URL` is on loopback. The request's host must be on loopback
 * too. Otherwise, a Worker deployed with development settings would expose everyone's reset links.
 */
export function hasInbox({ settings, request }: Pick<RequestContext, "settings" | "request">): boolean {
  return settings.mail.transport === "inbox" && isLoopback(new URL(request.url).hostname);
}
