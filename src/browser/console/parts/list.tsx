import { type Child, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { ActionButton } from "../../pages/form/button.tsx";
import { Note } from "../../pages/shell/screen.tsx";
import { t } from "../../pages/shell/texts.ts";
import { w } from "../shell/wording.ts";

type Page<Name extends string, Item> = Record<Name, Item[]> & { cursor: string | null; incomplete?: true };

/** The entries so far, and how to get those that follow. */
export interface Listing<Item> {
  items: Item[];
  incomplete?: true;
  more?(): Promise<Listing<Item>>;
}

/** Starts a listing of a paged route, whose reply has its entries under `name`. */
export async function listing<Name extends string, Reply extends Page<Name, unknown>>(
  name: Name,
  fetchPage: (cursor?: string) => Promise<Reply>,
): Promise<Listing<Reply[Name][number]>> {
  type Item = Reply[Name][number];
  async function after(earlier: Item[], from?: string): Promise<Listing<Item>> {
    const page = await fetchPage(from);
    const { cursor, incomplete } = page;
    const items = [...earlier, ...page[name]];
    return { items, incomplete, more: cursor ? () => after(items, cursor) : undefined };
  }
  return after([]);
}

interface ListProps<Item> {
  of: Listing<Item>;
  empty: string;
  row(item: Item): Child;
}

export function List<Item>({ of: first, empty, row }: ListProps<Item>) {
  // Further pages follow on from one first page, and a change brings another.
  const [longer, setLonger] = useState({ first, all: first });
  const { items, incomplete, more } = longer.first === first ? longer.all : first;
  const list = useRef<HTMLDivElement>(null);
  // The last page takes away the button that had the focus.
  useLayoutEffect(() => {
    if (!longer.all.more && longer.all !== longer.first) list.current?.focus({ preventScroll: true });
  }, [longer]);

  return (
    <div class="list stack" ref={list} tabindex={-1}>
      <ul class="rows">{items.map(row)}</ul>
      {items.length === 0 && !more && <p class="muted">{empty}</p>}
      {incomplete && <Note kind="caution">{w.users.incomplete}</Note>}
      {more && (
        <ActionButton key="more" action={async () => setLonger({ first, all: await more() })}>
          {incomplete ? w.users.goOn : t.account.showMore}
        </ActionButton>
      )}
    </div>
  );
}
