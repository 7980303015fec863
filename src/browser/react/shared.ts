import { useKeepInViewport, usePopup } from "./popup.ts";
import { Styles, useConfig, useLanguage } from "./shared.tsx";

/** Handed to code that loads on demand. If that imported them, every app would begin by fetching one more file. */
export const shared = { Styles, useConfig, useLanguage, usePopup, useInWindow: useKeepInViewport };
export type Shared = typeof shared;
