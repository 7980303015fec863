/** The lazily loaded part of `<OrgSwitcher>`. */
import { type MouseEvent, type ReactNode, useEffect, useState } from "react";
import { switcher as de } from "../../protocol/texts/de/switcher.ts";
import { switcher as en } from "../../protocol/texts/en/switcher.ts";
import type { Client, OwnOrg } from "../client/index.ts";
import type { Shared } from "./shared.tsx";

export interface OrgSwitcherProps {
  /** The slug or id of the current organisation, taken from the app's URL. */
  current?: string | undefined;
  /** Returns the app's URL for an organisation. */
  href(org: OwnOrg): string;
  /** Called on a plain click instead of following the link. Use it with a client-side router. */
  onSelect?: ((org: OwnOrg) => void) | undefined;
}

interface Props extends OrgSwitcherProps {
  auth: Client;
  shared: Shared;
}

const CSS = `
.splitkey-orgs{position:relative;display:inline-block;max-width:100%;min-width:0}
.splitkey-orgs>button{display:flex;align-items:center;gap:.625rem;max-width:min(16rem,100%);min-height:2.375rem;padding:.375rem .75rem;border:1px solid #8b92a199;border-radius:.5rem;background:none;color:inherit;font:inherit;font-weight:550;cursor:pointer}
.splitkey-orgs>button:hover{background:#8b92a126}
.splitkey-orgs>button::after{content:"";flex:none;width:.4375rem;height:.4375rem;margin-top:-.25rem;border:solid;border-width:0 2px 2px 0;rotate:45deg}
.splitkey-orgs bdi{display:block;overflow:hidden;text-overflow:ellipsis;white-space:nowrap}
.splitkey-orgs>.splitkey-menu{right:auto;left:0;max-height:min(24rem,70vh);overflow-y:auto}
.splitkey-orgs>.splitkey-menu>[aria-current]{display:flex;align-items:center;justify-content:space-between;gap:.75rem;font-weight:600}
.splitkey-orgs [aria-current]::after{content:"";flex:none;width:.375rem;height:.6875rem;margin:-.125rem .25rem 0 0;border:solid;border-width:0 2px 2px 0;rotate:45deg}
.splitkey-orgs>.splitkey-menu>hr{margin:.375rem 0;padding:0;border-top:1px solid #8b92a166;border-radius:0}`;

export function OrgMenu(props: Props): ReactNode {
  return props.shared.useConfig(props.auth)?.features.orgs ? <Switcher {...props} /> : null;
}

function Switcher(props: Props): ReactNode {
  const { auth, current, shared } = props;
  const { root, open, setOpen, close } = shared.usePopup();
  const orgs = useOrgs(auth, current, open);
  const texts = { en, de }[shared.useLanguage()];
  if (orgs === undefined) return null;

  const requested = current?.trim().toLowerCase();
  const chosen = orgs?.find(({ id, slug }) => id === requested || slug === requested);
  return (
    <div ref={root} className="splitkey splitkey-orgs">
      <shared.Styles />
      <style href="splitkey-orgs" precedence="default" dangerouslySetInnerHTML={{ __html: CSS }} />
      <button
        type="button"
        aria-label={chosen && `${chosen.name}, ${texts.switch}`}
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        <bdi>{chosen?.name ?? texts.choose}</bdi>
      </button>
      {open && <Entries {...props} orgs={orgs} chosen={chosen} close={close} />}
    </div>
  );
}

/**
 * The user's organisations: `undefined` at first, and `null` if every request so far has failed. The list is fetched
 * again often, because other tabs and other users can change memberships.
 */
function useOrgs(auth: Client, current: string | undefined, open: boolean): OwnOrg[] | null | undefined {
  const [orgs, setOrgs] = useState<OwnOrg[] | null>();
  useEffect(() => {
    const stop = new AbortController();
    async function load(): Promise<void> {
      const found = await auth.orgs().catch(() => undefined);
      if (!stop.signal.aborted) setOrgs((known) => found ?? known ?? null);
    }
    load();
    // This also fires when the Back button restores the page.
    document.addEventListener("visibilitychange", () => document.hidden || load(), stop);
    return () => stop.abort();
  }, [auth, current, open]);
  return orgs;
}

function Entries(props: Props & { orgs: OwnOrg[] | null; chosen: OwnOrg | undefined; close(): void }): ReactNode {
  const { auth, orgs, chosen, href, onSelect, shared, close } = props;
  const texts = { en, de }[shared.useLanguage()];
  const menu = shared.useInWindow();
  const mayCreate = shared.useConfig(auth)?.features.createOrgs;

  function select(event: MouseEvent, org: OwnOrg): void {
    // With a modifier key, let the browser open the link in another tab or window.
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    close();
    if (!onSelect) return;
    event.preventDefault();
    onSelect(org);
  }

  return (
    <div ref={menu} className="splitkey-menu">
      {orgs?.map((org) => (
        <a
          key={org.id}
          href={href(org)}
          aria-current={org === chosen || undefined}
          onClick={(event) => select(event, org)}
        >
          <bdi>{org.name}</bdi>
        </a>
      ))}
      {!orgs && <p role="alert">{texts.notLoaded}</p>}
      {orgs?.length === 0 && (
        <p>
          <span>{texts.none}</span>
        </p>
      )}
      <hr />
      <a href={hostedUrl(auth, chosen ? { org: chosen.id } : {})}>{chosen ? texts.manageOne : texts.manage}</a>
      {mayCreate && <a href={hostedUrl(auth, { create: "1" })}>{texts.create}</a>}
    </div>
  );
}

/** Builds on the account page's URL, whose `next` leads back to the app and hands the key over to a sibling host. */
function hostedUrl(auth: Client, parameters: Record<string, string>): string {
  const account = new URL(auth.accountUrl());
  const search = new URLSearchParams([...Object.entries(parameters), ...account.searchParams]);
  return new URL(`orgs?${search}`, account).href;
}
