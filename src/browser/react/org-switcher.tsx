import { type ReactNode, useEffect, useState } from "react";
import { useAuth } from "./auth.tsx";
import type { OrgSwitcherProps } from "./org-menu.tsx";
import { shared } from "./shared.tsx";

/**
 * A menu for switching between the user's organisations. The choice is kept only in the app's URL, so each tab can have
 * its own.
 *
 * @example <OrgSwitcher current={params.org} href={(org) => `/${org.slug}`} />
 */
export function OrgSwitcher(props: OrgSwitcherProps): ReactNode {
  const { user, auth } = useAuth();
  const [loaded, setLoaded] = useState<typeof import("./org-menu.tsx")>();
  // Avoids `React.lazy`, which would crash the app if the chunk failed to load.
  useEffect(() => void import("./org-menu.tsx").then(setLoaded, () => {}), []);
  return user && loaded ? <loaded.OrgMenu key={user.uid} {...props} auth={auth} shared={shared} /> : null;
}
