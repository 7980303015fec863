import { html } from "hono/html";

export function errorPage(message: string): Promise<string> {
  return page(html`<p role="alert">${message}</p>`);
}

export function signInPage(): Promise<string> {
  return page(html`<p>An OpenID provider for development. It reports any email address you type as verified.</p>
    <form method="post">
      <label>Email <input name="email" type="email" required autofocus></label>
      <button>Sign in</button>
      <button name="cancel" formnovalidate>Cancel</button>
    </form>`);
}

async function page(content: ReturnType<typeof html>): Promise<string> {
  const document = await html`<!doctype html>
    <html lang="en">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <link rel="icon" href="data:,">
      <title>Local provider</title>
      <style>
        :root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }
        main { max-width: 22rem; margin: 4rem auto; padding: 0 1rem }
        input, button { font: inherit; padding: 0.5rem 1rem; box-sizing: border-box }
        input { display: block; width: 100%; margin: 0.25rem 0 1rem }
      </style>
      <main><h1>Local provider</h1>${content}</main>
    </html>`;
  return document.toString();
}
