import { useEffect, useState } from "react";
import { OrgSwitcher, useAuth } from "splitkey/react";

export function Team() {
  // With a router, this is the parameter of /teams/:org.
  const org = /^\/teams\/([\w-]+)/.exec(location.pathname)?.[1];
  return (
    <section>
      <OrgSwitcher current={org} href={({ slug }) => `/teams/${slug}`} />
      {org && <Note key={org} url={`/api/teams/${org}/note`} />}
    </section>
  );
}

const MESSAGES: Record<number, string> = { 403: "Your role may only read this.", 404: "You are not in this team." };
const explain = ({ status }: Response) => MESSAGES[status] ?? `The API answered ${status}.`;

function Note({ url }: { url: string }) {
  const { auth } = useAuth();
  const [text, setText] = useState<string>();
  const [message, setMessage] = useState("");

  useEffect(() => {
    // A late answer to an earlier run must not replace what has been typed since.
    let stale = false;
    auth.fetch(url).then(async (reply) => {
      const note = await reply.text();
      if (stale) return;
      if (reply.ok) setText(note);
      else setMessage(explain(reply));
    });
    return () => {
      stale = true;
    };
  }, [auth, url]);

  async function save(): Promise<void> {
    const reply = await auth.fetch(url, { method: "PUT", body: text });
    setMessage(reply.ok ? "Saved." : explain(reply));
  }

  return (
    <form action={save}>
      {text !== undefined && (
        <p>
          <label>
            Team note <input value={text} onChange={(event) => setText(event.target.value)} />
          </label>{" "}
          <button type="submit">Save</button>
        </p>
      )}
      <p role="status">{message}</p>
    </form>
  );
}
