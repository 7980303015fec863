import { hasCode } from "../../client/error.ts";
import type { ConsentRequest, OwnAccount } from "../../client/index.ts";
import { OAuthError } from "../consent/error.tsx";
import { ConsentForm, Fact } from "../consent/form.tsx";
import { redirectToClient } from "../consent/redirect.tsx";
import { redirectToSignIn, signInOrThrow } from "../consent/sign-in.ts";
import { ActionButton } from "../form/button.tsx";
import { navigate, pageUrl, query } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { accessTexts, loadTexts, lookUp } from "../shell/texts.ts";
import { AccountLink, currentAccount } from "../signin/redirect.tsx";

/** Where `/oauth/authorize` leads, with a request or with a fault that must not go to the app. */
export async function open(): Promise<void> {
  if (!config.features.oauth) return navigate(pageUrl("login", { notice: "lost" }));
  const fragment = new URLSearchParams(location.hash.slice(1));
  const [request, error] = [fragment.get("request"), fragment.get("error")];
  if (error) return show(<OAuthError error={error} detail={fragment.get("description")} />);
  if (!request) return showExpired();

  const [account, asked] = await Promise.all([
    currentAccount(),
    client.inspectConsent(request).catch(ignoreInvalidLink),
  ]);
  if (account) await loadTexts(account.user.locale);
  if (!asked) return showExpired();
  if (asked.step === "leave") return redirectToClient(asked.url);
  if (asked.step === "refused") return show(<RejectedRequest {...asked} />);
  if (asked.step === "allow") return answer(request, true);
  if (asked.step === "ask" && account) return show(<Consent request={request} asked={asked} account={account} />);
  return redirectToSignIn(account, asked.loginHint ?? undefined);
}

async function answer(request: string, allow: boolean): Promise<void> {
  const url = await client.answerConsent({ request, allow }).catch(ignoreInvalidLink).catch(signInOrThrow);
  return url === undefined ? showExpired() : redirectToClient(url);
}

function ignoreInvalidLink(error: unknown): undefined {
  if (hasCode(error, "invalid_link")) return undefined;
  throw error;
}

function showExpired(): void {
  show(
    <Screen title={accessTexts.overTitle} footer={<AccountLink />}>
      <p>{accessTexts.over}</p>
    </Screen>,
  );
}

function Consent({ request, asked, account }: { request: string; asked: ConsentRequest; account: OwnAccount }) {
  const { consentTitle, destination, localWarning, needsFresh, retry } = accessTexts;
  const notice = asked.needsFresh ? needsFresh : query("retry") && retry;
  const tie = <Fact term={destination}>{asked.destination}</Fact>;
  return (
    <ConsentForm
      title={consentTitle}
      account={account}
      asking={asked}
      tie={tie}
      answer={(allow) => answer(request, allow)}
    >
      {asked.isLocal && <Note kind="caution">{localWarning}</Note>}
      {notice && <Note>{notice}</Note>}
    </ConsentForm>
  );
}

/** Anyone can register an app, so only a click may lead from a faulty request to it (RFC 9700 §4.11.2). */
function RejectedRequest({ error = "", url, destination }: ConsentRequest) {
  return (
    <OAuthError error={error} detail={lookUp(accessTexts.faults, error) ? undefined : error}>
      <ActionButton action={() => redirectToClient(url)}>{accessTexts.backTo(destination)}</ActionButton>
    </OAuthError>
  );
}
