/** The styles, texts and settings that the components share, so that they match the hosted pages. */
import { type CSSProperties, type ReactNode, useEffect, useState, useSyncExternalStore } from "react";
import { textOn } from "../../protocol/color.ts";
import { type Language, pickLanguage } from "../../protocol/language.ts";
import { components as de } from "../../protocol/texts/de/components.ts";
import { components as en } from "../../protocol/texts/en/components.ts";
import type { Client, Config } from "../client/index.ts";
import { useKeepInViewport, usePopup } from "./popup.ts";

/** The colours follow the app's `color-scheme`, so the components are dark only in a dark app. */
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

/** The shared styles. React 19 moves them to the document head and removes duplicates. */
export function Styles(): ReactNode {
  // React 18 would escape the CSS during server rendering if it were passed as a child.
  return <style href="splitkey" precedence="default" dangerouslySetInnerHTML={{ __html: CSS }} />;
}

/** The language of the surrounding page. */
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

/**
 * The public settings, or `undefined` until they have loaded. Failures are not cached, so the next component retries.
 */
export function useConfig(auth: Client): Config | undefined {
  const [config, setConfig] = useState<Config>();
  useEffect(() => {
    const found = configs.get(auth) ?? auth.config();
    configs.set(auth, found);
    found.then(setConfig, () => configs.delete(auth));
  }, [auth]);
  return config;
}

/** `APP_ACCENT_COLOR` as inline CSS variables. */
export function useAccent(auth: Client): CSSProperties | undefined {
  const accent = useConfig(auth)?.accentColor;
  if (!accent) return undefined;
  const [fill, text] = [`var(--splitkey-accent,${accent})`, `var(--splitkey-on-accent,${textOn(accent)})`];
  return { "--sk-accent": fill, "--sk-on": text } as CSSProperties;
}

/**
 * Passed as a prop to the lazily loaded `OrgMenu`. If that module imported these itself, the bundler would split them
 * into a separate chunk, and every app would have one more file to fetch at startup.
 */
export const shared = { Styles, useConfig, useLanguage, usePopup, useInWindow: useKeepInViewport };
export type Shared = typeof shared;
