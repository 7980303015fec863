import { type Child, type PropsWithChildren, useLayoutEffect } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import type { Asking, OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { navigate } from "../shell/navigate.ts";
import { Screen } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { accessTexts, t } from "../shell/texts.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";
import { ConsentButtons } from "./buttons.tsx";
import { UnverifiedBadge } from "./labels.tsx";
import { scopeText } from "./scopes.ts";
import { switchAccount } from "./sign-in.ts";

interface Props {
  title: string;
  account: OwnAccount;
  asking: Asking;
  /** What ties the request to the person: where the answer goes, or the device's code. */
  tie: Child;
  answer(allow: boolean): Promise<unknown>;
}

/** Who asks whom for what. `children` are the warnings, which stand right above the buttons. */
export function ConsentForm({ title, account, asking, tie, answer, children }: PropsWithChildren<Props>) {
  // Another tab may have signed in as someone else, and the answer would be theirs.
  useLayoutEffect(() => client.subscribe(({ otherTab }) => otherTab && navigate(location.href)), []);
  const { client: app, scopes, resources } = asking;
  // Every token names its user, with or without `openid`.
  const named = scopes.filter(({ name }) => name !== "openid").map(({ name, sentence }) => sentence ?? scopeText(name));
  return (
    <Screen title={title} footer={accessTexts.endLater}>
      <div class="asker">
        <p class="app-name">
          <UntrustedName name={app.name} />
        </p>
        {!app.verified && (
          <p class="small">
            <UnverifiedBadge /> {accessTexts.unverifiedHint}
          </p>
        )}
      </div>
      <dl class="facts">
        {tie}
        {app.documentHost && <Fact term={accessTexts.describedBy}>{app.documentHost}</Fact>}
        <Fact term={accessTexts.signedInAs}>
          <span class="own-line">{displayEmail(account.user.email)}</span>
          <ActionButton look="plain" action={switchAccount}>
            {t.pages.otherAccount}
          </ActionButton>
        </Fact>
        <FactList term={accessTexts.mayDo} entries={[accessTexts.scopes.openid, ...named]} />
        {resources.length > 0 && <FactList term={accessTexts.resources} entries={resources} />}
      </dl>
      {children}
      <ConsentButtons answer={answer} />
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

function FactList({ term, entries }: { term: string; entries: string[] }) {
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
