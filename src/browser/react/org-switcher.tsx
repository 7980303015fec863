import { type ReactNode, useEffect, useState } from "react";
import { useAuth } from "./auth.tsx";
import type { OrgSwitcherProps } from "./org-menu.tsx";
import { shared } from "./shared.ts";

/**
 * A menu of the user's organisations. The choice is the app's URL, and nothing is stored, so each tab has its own.
 *
 * @example <OrgSwitcher current={params.org} href={(org) => `/${org.slug}`} />
 */
export function OrgSwitcher(props: OrgSwitcherProps): ReactNode {
  const { user, auth } = useAuth();
  const [loaded, setLoaded] = useState<typeof import("./org-menu.tsx")>();
  // Not `lazy`, whose failure to load would take the app down with it.
  useEffect(() => void import("./org-menu.tsx").then(setLoaded, () => {}), []);
  return user && loaded ? <loaded.OrgMenu key={user.uid} {...props} auth={auth} shared={shared} /> : null;
}
