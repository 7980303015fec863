import { Styles, useConfig, useLanguage } from "./look.tsx";
import { useInWindow, usePopup } from "./popup.ts";

/** Handed to code that loads on demand. If that imported them, every app would begin by fetching one more file. */
export const shared = { Styles, useConfig, useLanguage, usePopup, useInWindow };
export type Shared = typeof shared;
