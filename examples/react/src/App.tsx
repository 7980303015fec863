import { useState } from "react";
import { SignedIn, SignedOut, SignInButton, UserButton, useAuth } from "splitkey/react";
import { Team } from "./Team";

export function App() {
  const { status } = useAuth();
  return (
    <>
      <header>
        <h1>Hello</h1>
        <SignedOut>
          <SignInButton />
        </SignedOut>
        <UserButton />
      </header>
      <main>
        {status === "unavailable" && <p role="alert">Sign-in is unavailable. Trying again.</p>}
        <SignedIn>
          <Greeting />
          <Team />
        </SignedIn>
      </main>
    </>
  );
}

function Greeting() {
  const { user, auth } = useAuth();
  const [answer, setAnswer] = useState("");

  async function ask(): Promise<void> {
    const response = await auth.fetch("/api/greeting");
    setAnswer(response.ok ? await response.text() : `The API answered ${response.status}.`);
  }

  return (
    <>
      <p>Signed in as {user?.email}</p>
      <button type="button" onClick={ask}>
        Ask the API
      </button>
      <p role="status">{answer}</p>
    </>
  );
}
