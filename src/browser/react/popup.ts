/** Hooks that open, close and position the components' menus. */
import { useEffect, useLayoutEffect, useRef, useState } from "react";

/** Manages a menu's open state. Attach `root` to an element whose first button opens the menu. */
export function usePopup() {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);

  /** Returns the focus to the button, because the focused element is removed with the menu. */
  function close(): void {
    root.current?.querySelector("button")?.focus();
    setOpen(false);
  }

  useEffect(() => {
    if (!open) return;
    const stop = new AbortController();
    const closeIfOutside = ({ target }: Event): void => setOpen(root.current?.contains(target as Node) === true);
    document.addEventListener("pointerdown", closeIfOutside, stop);
    document.addEventListener("focusin", closeIfOutside, stop);
    document.addEventListener("keydown", ({ key }) => key === "Escape" && close(), stop);
    return () => stop.abort();
  }, [open]);

  return { root, open, setOpen, close };
}

/** Returns a ref for the menu element, which is shifted sideways as needed to stay inside the viewport. */
export function useKeepInViewport() {
  const menu = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    function place(): void {
      if (!menu.current) return;
      menu.current.style.translate = "";
      const { left, right } = menu.current.getBoundingClientRect();
      menu.current.style.translate = `${Math.max(8 - left, Math.min(0, document.documentElement.clientWidth - 8 - right))}px`;
    }
    place();
    addEventListener("resize", place);
    return () => removeEventListener("resize", place);
  }, []);
  return menu;
}
