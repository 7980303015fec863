import { useLayoutEffect, useState } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import type { InboxMessage } from "../../client/index.ts";
import { pageUrl } from "../shell/navigate.ts";
import { Heading, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";

export async function open(): Promise<void> {
  show(<Inbox initial={await client.devInbox()} />);
}

function Inbox({ initial }: { initial: InboxMessage[] }) {
  const [messages, setMessages] = useState(initial);
  useLayoutEffect(() => {
    // Ignore errors: if the server is restarting, a later poll will succeed.
    const timer = setInterval(() => document.hidden || client.devInbox().then(setMessages, () => {}), 1000);
    return () => clearInterval(timer);
  }, []);

  return (
    <div class="wide stack">
      <div class="top">
        <div>
          <Heading title={t.pages.inbox} />
          <p class="muted">{t.pages.inboxIntro}</p>
        </div>
        <a href={pageUrl("login")}>{t.pages.signIn}</a>
      </div>
      {messages.length === 0 && <p class="card muted">{t.pages.inboxEmpty}</p>}
      {messages.map((message) => (
        <Message key={message.at + message.to + message.subject} {...message} />
      ))}
    </div>
  );
}

function Message({ to, subject, text, link, code, at }: InboxMessage) {
  return (
    <article class="card stack">
      <div class="top">
        <div>
          <h2>{subject}</h2>
          <p class="muted small">{`${displayEmail(to)} · ${formatTime(at)}`}</p>
          {code && (
            <p>
              {t.pages.code}: <code>{code}</code>
            </p>
          )}
        </div>
        {link && (
          <a class="button primary" href={link}>
            {t.pages.openLink}
          </a>
        )}
      </div>
      <details>
        <summary>{t.pages.showText}</summary>
        <pre>{text}</pre>
      </details>
    </article>
  );
}
