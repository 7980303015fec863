import { type Child, useState } from "hono/jsx/dom";

/** Fetches what the URL asks for, and answers with what shows it. */
export type View = () => Promise<Child>;

/** Fetches the data of the view that is shown again. Open forms and the focus stay. */
export let refresh: () => Promise<void>;

export function defineView<Data extends object>(load: () => Promise<Data>, Content: (data: Data) => Child): View {
  function Live({ first }: { first: Data }) {
    const [data, setData] = useState(first);
    refresh = async () => setData(await load());
    return <>{Content(data)}</>;
  }
  return async () => <Live first={await load()} />;
}
