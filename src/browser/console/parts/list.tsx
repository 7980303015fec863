import { type Child, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { ActionButton } from "../../pages/form/button.tsx";
import { Note } from "../../pages/shell/screen.tsx";
import { t } from "../../pages/shell/texts.ts";
import { w } from "../shell/wording.ts";

type Page<Name extends string, Item> = Record<Name, Item[]> & { cursor: string | null; incomplete?: true };

/** The entries loaded so far, and a function that loads the next page if there is one. */
export interface Listing<Item> {
  items: Item[];
  incomplete?: true;
  loadMore?(): Promise<Listing<Item>>;
}

/** Loads the first page of a paged route. `name` is the field of the reply that holds the entries. */
export async function loadListing<Name extends string, Reply extends Page<Name, unknown>>(
  name: Name,
  fetchPage: (cursor?: string) => Promise<Reply>,
): Promise<Listing<Reply[Name][number]>> {
  type Item = Reply[Name][number];
  async function loadNextPage(earlier: Item[], from?: string): Promise<Listing<Item>> {
    const page = await fetchPage(from);
    const { cursor, incomplete } = page;
    const items = [...earlier, ...page[name]];
    return { items, incomplete, loadMore: cursor ? () => loadNextPage(items, cursor) : undefined };
  }
  return loadNextPage([]);
}

interface ListProps<Item> {
  listing: Listing<Item>;
  empty: string;
  row(item: Item): Child;
}

export function List<Item>({ listing: firstPage, empty, row }: ListProps<Item>) {
  // Extra pages belong to one first page. When a refresh brings a new first page, they are discarded.
  const [loaded, setLoaded] = useState({ firstPage, all: firstPage });
  const { items, incomplete, loadMore } = loaded.firstPage === firstPage ? loaded.all : firstPage;
  const list = useRef<HTMLDivElement>(null);
  // Loading the last page removes the focused button, so move the focus to the list.
  useLayoutEffect(() => {
    if (!loaded.all.loadMore && loaded.all !== loaded.firstPage) list.current?.focus({ preventScroll: true });
  }, [loaded]);

  return (
    <div class="list stack" ref={list} tabindex={-1}>
      <ul class="rows">{items.map(row)}</ul>
      {items.length === 0 && !loadMore && <p class="muted">{empty}</p>}
      {incomplete && <Note kind="caution">{w.users.incomplete}</Note>}
      {loadMore && (
        <ActionButton key="more" action={async () => setLoaded({ firstPage, all: await loadMore() })}>
          {incomplete ? w.users.goOn : t.account.showMore}
        </ActionButton>
      )}
    </div>
  );
}
