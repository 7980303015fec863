import { type FC, useLayoutEffect, useState } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import { initials } from "../../client/initials.ts";
import { ApiKeys } from "../account/api-keys.tsx";
import { Apps } from "../account/apps.tsx";
import { Data } from "../account/data.tsx";
import { Email, VerifyEmail } from "../account/email.tsx";
import { Events } from "../account/events.tsx";
import { Identities } from "../account/identities.tsx";
import { Orgs } from "../account/orgs.tsx";
import { loadOverview, type Overview, type SectionProps } from "../account/overview.ts";
import { Passkeys } from "../account/passkeys.tsx";
import { Password } from "../account/password.tsx";
import { Profile } from "../account/profile.tsx";
import { hasOtherSignInMethods, Review } from "../account/review.tsx";
import { Sessions } from "../account/sessions.tsx";
import { Totp } from "../account/totp.tsx";
import { Username } from "../account/username.tsx";
import { ActionButton } from "../form/button.tsx";
import { ACCOUNT_SECTIONS, type AccountSection } from "../names.ts";
import { showFailure } from "../shell/failure.tsx";
import { nextUrl, pageUrl, query } from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";
import { Heading, Note, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { accessTexts, orgTexts, t } from "../shell/texts.ts";
import { providerLoginError } from "../signin/provider-error.ts";
import { redirectAfterSignIn, redirectToApp } from "../signin/redirect.tsx";
import { SignOut } from "../signin/sign-out.tsx";

const SECTION_COMPONENTS: Record<AccountSection, FC<SectionProps>[]> = {
  profile: [Profile, Email, Username, Orgs, Data],
  security: [Password, Passkeys, Totp, Identities],
  devices: [Sessions, Events],
  apps: [Apps, ApiKeys],
};

export async function open(): Promise<void> {
  const overview = await loadOverview();
  if (query("review") && !hasOtherSignInMethods(overview.account)) return redirectAfterSignIn(overview.account);
  show(<Account initial={overview} />);
}

function Account({ initial }: { initial: Overview }) {
  const [overview, setOverview] = useState(initial);
  const props = { ...overview, reload: async () => setOverview(await loadOverview()) };
  // Another tab may have signed in as a different user, so load and render the whole page again.
  useLayoutEffect(() => client.subscribe(({ otherTab }) => otherTab && open().catch(showFailure)), []);

  if (query("review")) return <Review {...props} />;
  const { user } = overview.account;
  const next = nextUrl();
  const { oauth, apiKeys } = config.features;
  const sections = ACCOUNT_SECTIONS.filter((name) => name !== "apps" || oauth || apiKeys);
  const section = sections.find((name) => location.pathname.endsWith(`/${name}`)) ?? "profile";
  const parts = user.emailVerified ? SECTION_COMPONENTS[section] : [VerifyEmail, Email, Data];
  return (
    <div class="wide stack">
      <div class="top">
        <div class="who">
          <span class="avatar" aria-hidden="true">
            {initials(user)}
          </span>
          <div>
            <Heading title={t.pages.yourAccount} />
            <p class="muted">{[user.name, displayEmail(user.email)].filter(Boolean).join(" · ")}</p>
            {user.roles.length > 0 && <p class="muted small">{orgTexts.ownRoles(user.roles.join(", "))}</p>}
          </div>
        </div>
        <div class="buttons">
          {next && <ActionButton action={() => redirectToApp(next)}>{t.account.backToApp}</ActionButton>}
          <SignOut key="out" />
        </div>
      </div>
      {user.emailVerified && (
        <nav class="tabs" aria-label={t.pages.yourAccount}>
          {sections.map((name) => (
            <PageLink
              key={name}
              href={pageUrl(name === "profile" ? "account" : `account/${name}`)}
              current={name === section}
            >
              {name === "apps" && !oauth ? accessTexts.keys : t.account.sections[name]}
            </PageLink>
          ))}
        </nav>
      )}
      {overview === initial && <InitialNotice />}
      <div class="card parts">
        {parts.map((Part) => (
          <Part key={Part.name} {...props} />
        ))}
      </div>
    </div>
  );
}

/** A message from the page that redirected here. It is shown until the user makes a change. */
function InitialNotice() {
  const error = providerLoginError();
  if (error) return <Note kind="error">{error}</Note>;
  return query("retry") ? <Note>{t.account.retry}</Note> : null;
}
