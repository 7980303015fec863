/** Fakes the services that the Worker calls: Resend, a webhook receiver and an OpenID provider. */

export const ISSUER = "https://id.example";
export const WEBHOOK_URL = "https://app.example/hook";

/** `responses` maps any other URL to the JSON that it returns. */
export function fakeExternalServices(responses) {
  const mails = [];
  const webhooks = [];

  async function handle(request) {
    if (request.url === "https://api.resend.com/emails") {
      mails.push(await request.json());
    } else if (request.url === WEBHOOK_URL) {
      const [id, signature] = ["webhook-id", "webhook-signature"].map((name) => request.headers.get(name));
      webhooks.push({ id, signature, body: await request.text() });
    } else if (!responses[request.url]) {
      return new Response("No request leaves this machine.", { status: 502 });
    }
    return Response.json(responses[request.url] ?? {});
  }

  /** Returns the recipients and the webhooks that `action` caused. They are sorted, since jobs run concurrently. */
  async function sentDuring(action) {
    const [mailsBefore, webhooksBefore] = [mails.length, webhooks.length];
    await action();
    const mailedTo = mails.slice(mailsBefore).map(({ to }) => to[0]);
    const posted = webhooks.slice(webhooksBefore);
    return { mailedTo: mailedTo.sort(), webhooks: posted.sort((a, b) => a.id.localeCompare(b.id)) };
  }

  /**
   * Finds the newest mail to an email address that links to `page` and contains the text `mentions`.
   * Returns only the parts that stay the same when the mail is reworded.
   */
  function readMail({ to, page = "", mentions = "" }) {
    const mail = mails.findLast(
      (each) => each.to[0] === to && each.text.includes(`/auth/${page}`) && each.text.includes(mentions),
    );
    if (!mail) throw new Error(`No such mail was sent: ${JSON.stringify({ to, page, mentions })}`);
    const [link] = mail.text.match(/https:\S+#id=\S+/) ?? [];
    const [code] = mail.text.replace(/https:\S+/g, "").match(/\b\d{4} ?\d{4}\b/) ?? [];
    return { link, code: code?.replace(" ", ""), language: mail.html.match(/<html[^>]* lang="([^"]+)"/)?.[1] };
  }

  return { handle, sentDuring, readMail };
}
