import { html } from "hono/html";
import { textOn } from "../../../protocol/color.ts";
import { pickLanguage } from "../../../protocol/language.ts";
import { mail as de } from "../../../protocol/texts/de/mail.ts";
import { mail as en, type MailTexts } from "../../../protocol/texts/en/mail.ts";
import type { Settings } from "../../base/config/settings.ts";
import type { MailRecipient } from "../../core/jobs/job.ts";

export interface Mail {
  to: string;
  subject: string;
  text: string;
  html: string;
  /** The link in the email, if it has one. */
  link: string | null;
  code: string | null;
}

interface Content {
  /**
   * Whether the recipient has verified the address. If not, the greeting omits the name, because anyone can register
   * another person's address with a name of their choice.
   */
  isVerified: boolean;
  subject: string;
  body: string;
  button?: { label: string; url: string };
  code?: { digits: string; minutes: number };
  footer: string;
}

const TIME_FORMAT = {
  year: "numeric",
  month: "long",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
  timeZoneName: "short",
} as const;

export function textsFor({ locale }: MailRecipient): MailTexts {
  return { en, de }[pickLanguage([locale])];
}

/** Translates a built-in role. A custom role from `ORG_ROLES` is shown as the operator named it. */
export function roleName({ roles }: MailTexts, role: string): string {
  return (Object.hasOwn(roles, role) && roles[role]) || role;
}

/** Formats a time in the recipient's language and time zone. */
export function formatTime(ms: number, recipient: MailRecipient): string {
  const language = pickLanguage([recipient.locale]);
  const locale = recipient.locale?.startsWith(language) ? recipient.locale : language;
  const timeZone = recipient.timezone ?? "UTC";
  return new Intl.DateTimeFormat(locale, { ...TIME_FORMAT, timeZone }).format(ms);
}

/** Renders an email as plain text and as HTML, styled like the hosted pages. The `html` tag escapes every value. */
export function renderEmail(
  settings: Settings,
  recipient: MailRecipient,
  content: Content,
): Pick<Mail, "subject" | "text" | "html"> {
  const { subject, body, button, code, footer } = content;
  const texts = textsFor(recipient);
  const greeting = texts.greeting(content.isVerified ? recipient.name : null);
  const accent = settings.accentColor ?? "#2f5bea";
  const logo =
    settings.logoUrl && html`<img src="${settings.logoUrl}" alt="" height="28" style="vertical-align:middle"> `;
  const smallTextStyle = "color:#596070;font-size:13px";
  const buttonPart =
    button &&
    html`<p style="margin:24px 0"><a href="${button.url}" style="display:block;padding:11px;border-radius:8px;background:${accent};color:${textOn(accent)};font-weight:600;text-align:center;text-decoration:none">${button.label}</a></p>
<p style="${smallTextStyle}">${texts.orCopy}<br><span style="word-break:break-all">${button.url}</span></p>`;
  const codePart =
    code &&
    html`<p>${texts.orCode(code.minutes)}</p>
<p style="padding:12px;border-radius:8px;background:#f1f3f6;font:600 26px ui-monospace,Menlo,Consolas,monospace;letter-spacing:4px;text-align:center">${code.digits}</p>`;
  const page = html`<!doctype html>
<html lang="${pickLanguage([recipient.locale])}">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${subject}</title></head>
<body style="margin:0;padding:24px 12px;background:#f5f6f8;color:#16181d;font:15px/1.5 system-ui,sans-serif">
<p style="font-size:18px;font-weight:650;text-align:center">${logo}${settings.appName}</p>
<div style="max-width:400px;margin:24px auto;padding:12px 28px;border:1px solid #e1e4ea;border-radius:12px;background:#fff">
<p>${greeting}</p>
<p>${body}</p>
${buttonPart}
${codePart}
<p style="${smallTextStyle}">${footer}</p>
</div>
</body>
</html>`;
  const lines = [
    greeting,
    body,
    button && `${button.label}:\n${button.url}`,
    code && `${texts.orCode(code.minutes)}\n${code.digits}`,
    footer,
  ];
  return { subject, text: `${[...lines, settings.appName].filter(Boolean).join("\n\n")}\n`, html: page.toString() };
}
