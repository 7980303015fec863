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

/**
 * The page that `/oauth/authorize` redirects to. The URL fragment holds either the authorization request or an error
 * that must not be sent to the client.
 */
export async function open(): Promise<void> {
  if (!config.features.oauth) return navigate(pageUrl("login", { notice: "lost" }));
  const fragment = new URLSearchParams(location.hash.slice(1));
  const [request, error] = [fragment.get("request"), fragment.get("error")];
  if (error) return show(<OAuthError error={error} detail={fragment.get("description")} />);
  if (!request) return showExpired();

  const [account, details] = await Promise.all([
    currentAccount(),
    client.inspectConsent(request).catch(ignoreInvalidLink),
  ]);
  if (account) await loadTexts(account.user.locale);
  if (!details) return showExpired();
  if (details.step === "leave") return redirectToClient(details.url);
  if (details.step === "refused") return show(<RejectedRequest {...details} />);
  if (details.step === "allow") return answer(request, true);
  if (details.step === "ask" && account) return show(<Consent request={request} details={details} account={account} />);
  return redirectToSignIn(account, details.loginHint ?? undefined);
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

function Consent({ request, details, account }: { request: string; details: ConsentRequest; account: OwnAccount }) {
  const { consentTitle, destination, localWarning, needsFresh, retry } = accessTexts;
  const notice = details.needsFresh ? needsFresh : query("retry") && retry;
  const identifyingFact = <Fact term={destination}>{details.destination}</Fact>;
  return (
    <ConsentForm
      title={consentTitle}
      account={account}
      request={details}
      identifyingFact={identifyingFact}
      answer={(allow) => answer(request, allow)}
    >
      {details.isLocal && <Note kind="caution">{localWarning}</Note>}
      {notice && <Note>{notice}</Note>}
    </ConsentForm>
  );
}

/** Anyone can register a client, so an invalid request is sent back to it only after a click (RFC 9700 §4.11.2). */
function RejectedRequest({ error = "", url, destination }: ConsentRequest) {
  return (
    <OAuthError error={error} detail={lookUp(accessTexts.faults, error) ? undefined : error}>
      <ActionButton action={() => redirectToClient(url)}>{accessTexts.backTo(destination)}</ActionButton>
    </OAuthError>
  );
}
