/** What makes the components read and look like the hosted pages. */
import { type CSSProperties, type ReactNode, useEffect, useState, useSyncExternalStore } from "react";
import { textOn } from "../../protocol/color.ts";
import { type Language, pickLanguage } from "../../protocol/language.ts";
import { components as de } from "../../protocol/texts/de/components.ts";
import { components as en } from "../../protocol/texts/en/components.ts";
import type { Client, Config } from "../client/index.ts";

/** Dark colours follow the app's `color-scheme`, so that the components are dark only in an app that is. */
const CSS = `
.splitkey{--sk-accent:var(--splitkey-accent,#2f5bea);--sk-on:var(--splitkey-on-accent,#fff);font:.9375rem/1.5 system-ui,sans-serif}
.splitkey,.splitkey *{box-sizing:border-box}
.splitkey:focus-visible,.splitkey :focus-visible{outline:2px solid light-dark(#2a52d6,#93adff);outline-offset:2px}
.splitkey-button,.splitkey-avatar{border:0;background:var(--sk-accent);color:var(--sk-on);font-weight:550;cursor:pointer}
.splitkey-button{min-height:2.375rem;padding:.375rem .875rem;border-radius:.5rem}
.splitkey-user{position:relative;display:inline-block}
.splitkey-avatar{width:2.375rem;height:2.375rem;padding:0;border-radius:50%;font:550 .875rem system-ui,sans-serif}
.splitkey-menu{position:absolute;z-index:1000;top:calc(100% + .5rem);right:0;width:min(16rem,100vw - 1rem);padding:.375rem;border:1px solid #8b92a166;border-radius:.75rem;background:#fff;background:light-dark(#fff,#1a1d23);color:#16181d;color:light-dark(#16181d,#eceef2);box-shadow:0 4px 16px #0002;text-align:start;overflow-wrap:anywhere}
.splitkey-menu>*{display:block;width:100%;margin:0;padding:.5rem .625rem;border:0;border-radius:.5rem;background:none;color:inherit;font:inherit;text-align:inherit;text-decoration:none}
.splitkey-menu>:is(a,button):hover{background:#8b92a126;cursor:pointer}
.splitkey-menu>:is(a,button):focus-visible{outline-offset:-2px}
.splitkey-menu strong{display:block}
.splitkey-menu span{color:light-dark(#596070,#a3aab8)}
.splitkey-menu>[role=alert]{color:light-dark(#b42318,#ff9b91)}`;

/** React 19 moves it to the head, once. */
export function Styles(): ReactNode {
  // As a child, React 18 would escape it on a server.
  return <style href="splitkey" precedence="default" dangerouslySetInnerHTML={{ __html: CSS }} />;
}

/** That of the page around them. */
export function useLanguage(): Language {
  return useSyncExternalStore(
    () => () => {},
    () => pickLanguage([document.documentElement.lang]),
    () => "en",
  );
}

export function useTexts(): typeof en {
  return { en, de }[useLanguage()];
}

const configs = new WeakMap<Client, Promise<Config>>();

/** `undefined` until it has loaded. A failure is not kept, so the next component asks again. */
export function useConfig(auth: Client): Config | undefined {
  const [config, setConfig] = useState<Config>();
  useEffect(() => {
    const found = configs.get(auth) ?? auth.config();
    configs.set(auth, found);
    found.then(setConfig, () => configs.delete(auth));
  }, [auth]);
  return config;
}

/** `APP_ACCENT_COLOR`, as a style. */
export function useAccent(auth: Client): CSSProperties | undefined {
  const accent = useConfig(auth)?.accentColor;
  if (!accent) return undefined;
  const [fill, text] = [`var(--splitkey-accent,${accent})`, `var(--splitkey-on-accent,${textOn(accent)})`];
  return { "--sk-accent": fill, "--sk-on": text } as CSSProperties;
}
