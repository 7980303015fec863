/** Starts a provider login, and returns the provider's authorization URL. */
export async function startLogin(browser, provider, startBody = {}) {
  const reply = await browser.post(`/openid/${provider.id}/start`, startBody);
  if (reply.status !== 200) throw new Error(`The provider login did not start: ${reply.text}`);
  return new URL(reply.json.url);
}

/**
 * Sends a provider's response to the callback route, and returns the parameters in the finish page's URL fragment.
 * A posted response comes from another site, so it carries none of the browser's cookies.
 */
export async function sendCallback(browser, provider, callback, { posted = false } = {}) {
  const path = `/openid/${provider.id}/callback`;
  const headers = { Cookie: undefined, "X-Signin-Key": undefined, Origin: new URL(provider.issuer).origin };
  const reply = posted
    ? await browser.post(path, undefined, {
        raw: `${callback}`,
        headers: { ...headers, "Content-Type": "application/x-www-form-urlencoded" },
      })
    : await browser.get(`${path}?${callback}`, { headers: { "X-Signin-Key": undefined } });
  const [page, fragment] = reply.headers.get("Location")?.split("#") ?? [];
  if (page !== `${browser.site.url}/auth/finish`) throw new Error(`The callback answered ${reply.outcome} ${page}`);
  return Object.fromEntries(new URLSearchParams(fragment));
}

/**
 * Starts a login, approves it at the mock provider as the user in `claims`, and sends the callback.
 * Returns `{id, key}` or `{error}`. `approval` is passed to the mock's `approve`.
 */
export async function runUntilCallback(browser, provider, claims, startBody = {}, approval = {}) {
  const url = await startLogin(browser, provider, startBody);
  const posted = url.searchParams.get("response_mode") === "form_post";
  return sendCallback(browser, provider, provider.approve(url, claims, approval), { posted });
}

/**
 * Runs a complete provider login, and returns the response of `/openid/finish`.
 *
 * @example
 * const acme = await mockProvider({ options: { trustEmail: true } });
 * await signInThrough(openSite(acme.variables).browser(), acme, { sub: "7", email, email_verified: true });
 */
export async function signInThrough(browser, provider, claims, startBody = {}, approval = {}) {
  const result = await runUntilCallback(browser, provider, claims, startBody, approval);
  if (result.error) throw new Error(`The callback ended in ${result.error}`);
  return browser.post("/openid/finish", result);
}
