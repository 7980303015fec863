import { useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import type { CaptchaAction } from "../../../protocol/names.ts";
import { TURNSTILE_ORIGIN } from "../names.ts";
import { FormError } from "../shell/errors.ts";
import { Note } from "../shell/screen.tsx";
import { config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";

interface Turnstile {
  render(container: HTMLElement, options: Record<string, string>): string;
  getResponse(widget: string): string | undefined;
  reset(widget: string): void;
  remove(widget: string): void;
}

declare const turnstile: Turnstile;

let loading: Promise<unknown> | undefined;
/** The id of the rendered widget. A page has at most one. */
let widget: string | undefined;

function loadTurnstile(): Promise<unknown> {
  loading ??= new Promise((onload, onerror) => {
    const src = `${TURNSTILE_ORIGIN}/turnstile/v0/api.js?render=explicit`;
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
  return loading;
}

/** The Turnstile widget. Renders nothing if Turnstile is not configured. */
export function Captcha({ action }: { action: CaptchaAction }) {
  const container = useRef<HTMLDivElement>(null);
  const [failed, setFailed] = useState(false);
  const sitekey = config.turnstileSiteKey;

  useLayoutEffect(() => {
    const element = container.current;
    if (!sitekey || !element) return;
    // The "flexible" size needs at least 300 px.
    const size = (): string => (element.clientWidth < 300 ? "compact" : "flexible");
    loadTurnstile()
      .then(() => {
        widget = turnstile.render(element, { sitekey, action, size: size(), language: document.documentElement.lang });
      })
      .catch(() => setFailed(true));
    return () => {
      if (widget) turnstile.remove(widget);
      widget = undefined;
    };
  }, []);

  if (failed) return <Note kind="error">{t.pages.captchaUnavailable}</Note>;
  return sitekey ? <div ref={container} /> : null;
}

/** Runs a request with the widget's token. Tokens are single-use, so the widget is reset if the request fails. */
export async function withCaptcha(request: (captcha: string | undefined) => Promise<void>): Promise<void> {
  if (!config.turnstileSiteKey) return request(undefined);
  const token = widget && turnstile.getResponse(widget);
  if (!token) throw new FormError(t.pages.captchaPending);
  try {
    await request(token);
  } catch (error) {
    if (widget) turnstile.reset(widget);
    throw error;
  }
}
