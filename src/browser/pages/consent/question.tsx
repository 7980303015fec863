import { type Child, type PropsWithChildren, useLayoutEffect } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import type { Asking, OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { go } from "../shell/navigate.ts";
import { Screen } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { access, t } from "../shell/texts.ts";
import { Answers } from "./answers.tsx";
import { switchAccount } from "./detour.ts";
import { GivenName } from "./given-name.tsx";
import { scopeText } from "./scopes.ts";
import { Unverified } from "./unverified.tsx";

interface Props {
  title: string;
  account: OwnAccount;
  asking: Asking;
  /** What ties the request to the person: where the answer goes, or the device's code. */
  tie: Child;
  answer(allow: boolean): Promise<unknown>;
}

/** Who asks whom for what. `children` are the warnings, which stand right above the buttons. */
export function Question({ title, account, asking, tie, answer, children }: PropsWithChildren<Props>) {
  // Another tab may have signed in as someone else, and the answer would be theirs.
  useLayoutEffect(() => client.subscribe(({ otherTab }) => otherTab && go(location.href)), []);
  const { client: app, scopes, resources } = asking;
  // Every token names its user, with or without `openid`.
  const named = scopes.filter(({ name }) => name !== "openid").map(({ name, sentence }) => sentence ?? scopeText(name));
  return (
    <Screen title={title} footer={access.endLater}>
      <div class="asker">
        <p class="app-name">
          <GivenName name={app.name} />
        </p>
        {!app.verified && (
          <p class="small">
            <Unverified /> {access.unverifiedHint}
          </p>
        )}
      </div>
      <dl class="facts">
        {tie}
        {app.documentHost && <Fact term={access.describedBy}>{app.documentHost}</Fact>}
        <Fact term={access.signedInAs}>
          <span class="own-line">{displayEmail(account.user.email)}</span>
          <ActionButton look="plain" action={switchAccount}>
            {t.pages.otherAccount}
          </ActionButton>
        </Fact>
        <List term={access.mayDo} entries={[access.scopes.openid, ...named]} />
        {resources.length > 0 && <List term={access.resources} entries={resources} />}
      </dl>
      {children}
      <Answers answer={answer} />
    </Screen>
  );
}

export function Fact({ term, children }: PropsWithChildren<{ term: string }>) {
  return (
    <div>
      <dt>{term}</dt>
      <dd>{children}</dd>
    </div>
  );
}

function List({ term, entries }: { term: string; entries: string[] }) {
  return (
    <Fact term={term}>
      <ul>
        {entries.map((entry) => (
          <li>{entry}</li>
        ))}
      </ul>
    </Fact>
  );
}
