import { type Child, useState } from "hono/jsx/dom";

/** Loads the data for the current URL, and returns the elements that display it. */
export type View = () => Promise<Child>;

/** Reloads the current view's data. Open forms and the keyboard focus are kept. */
export let refresh: () => Promise<void>;

export function defineView<Data extends object>(load: () => Promise<Data>, Content: (data: Data) => Child): View {
  function Live({ initial }: { initial: Data }) {
    const [data, setData] = useState(initial);
    refresh = async () => setData(await load());
    return <>{Content(data)}</>;
  }
  return async () => <Live initial={await load()} />;
}
