import { type PropsWithChildren, type ReactNode, useEffect, useState } from "react";
import type { Client, User } from "../client/index.ts";
import { initials } from "../client/initials.ts";
import { useAuth } from "./auth.tsx";
import { useKeepInViewport, usePopup } from "./popup.ts";
import { Styles, useAccent, useTexts } from "./shared.tsx";

interface Props {
  /** A URL to load after signing out. Set it if the server has rendered the user's data into the current page. */
  afterSignOut?: string;
}

/**
 * A button with the user's initials that opens a menu with an account link and a sign-out button. Children are added to
 * the menu. Renders nothing if nobody is signed in.
 */
export function UserButton(props: PropsWithChildren<Props>): ReactNode {
  const { user, auth } = useAuth();
  return user && <Avatar user={user} auth={auth} {...props} />;
}

type MenuProps = PropsWithChildren<Props & { user: User; auth: Client }>;

function Avatar(props: MenuProps): ReactNode {
  const { root, open, setOpen } = usePopup();
  const [texts, accent] = [useTexts(), useAccent(props.auth)];

  return (
    <div ref={root} className="splitkey splitkey-user" style={accent}>
      <Styles />
      <button
        type="button"
        className="splitkey-avatar"
        aria-label={`${initials(props.user)}, ${texts.menuOf(props.user.email)}`}
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        {initials(props.user)}
      </button>
      {open && <Menu {...props} />}
    </div>
  );
}

function Menu({ user, auth, afterSignOut, children }: MenuProps): ReactNode {
  const [failed, setFailed] = useState(false);
  const [accountUrl] = useState(auth.accountUrl);
  const menu = useKeepInViewport();
  const texts = useTexts();

  const [address, setAddress] = useState(user.email);
  useEffect(() => {
    // Few email addresses need the Punycode decoder, so it is loaded on demand.
    const decoder = user.email.includes("xn--") ? import("../../protocol/display-email.ts") : undefined;
    decoder?.then(({ displayEmail }) => setAddress(displayEmail(user.email))).catch(() => {});
  }, [user.email]);

  async function signOut(): Promise<void> {
    await auth.logout();
    if (afterSignOut !== undefined) location.assign(afterSignOut);
  }

  return (
    <div ref={menu} className="splitkey-menu">
      <p>
        {user.name && <strong>{user.name}</strong>}
        <span>{address}</span>
      </p>
      {children}
      <a href={accountUrl}>{texts.yourAccount}</a>
      <button type="button" onClick={() => signOut().catch(() => setFailed(true))}>
        {texts.signOut}
      </button>
      {failed && <p role="alert">{texts.stillSignedIn}</p>}
    </div>
  );
}
