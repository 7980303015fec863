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
import { scopeText, UnverifiedBadge } from "./labels.tsx";
import { switchAccount } from "./sign-in.ts";

interface Props {
  title: string;
  account: OwnAccount;
  request: Asking;
  /** The fact that lets the user recognise the request: the redirect destination, or the device's code. */
  identifyingFact: Child;
  answer(allow: boolean): Promise<unknown>;
}

/** Shows which client asks which user for what. `children` are warnings, shown directly above the buttons. */
export function ConsentForm({ title, account, request, identifyingFact, answer, children }: PropsWithChildren<Props>) {
  // Render again if another tab signs in as a different user, because the consent would be given in their name.
  useLayoutEffect(() => client.subscribe(({ otherTab }) => otherTab && navigate(location.href)), []);
  const { client: app, scopes, resources } = request;
  // Every token identifies its user, so the `openid` line is always listed, whether or not it was requested.
  const scopeTexts = scopes
    .filter(({ name }) => name !== "openid")
    .map(({ name, sentence }) => sentence ?? scopeText(name));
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
        {identifyingFact}
        {app.documentHost && <Fact term={accessTexts.describedBy}>{app.documentHost}</Fact>}
        <Fact term={accessTexts.signedInAs}>
          <span class="own-line">{displayEmail(account.user.email)}</span>
          <ActionButton look="plain" action={switchAccount}>
            {t.pages.otherAccount}
          </ActionButton>
        </Fact>
        <FactList term={accessTexts.mayDo} entries={[accessTexts.scopes.openid, ...scopeTexts]} />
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
