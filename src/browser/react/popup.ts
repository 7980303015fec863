/** How the components' menus open, close and stay in the window. */
import { useEffect, useLayoutEffect, useRef, useState } from "react";

/** `root` goes on an element whose first button opens the menu. */
export function usePopup() {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);

  /** The element that has the focus goes with the menu. */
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

/** For the menu's element: it hangs from its button, as far as the window lets it. */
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
