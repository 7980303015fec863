import { hasCode } from "../../client/error.ts";
import type { ConsentRequest, OwnAccount } from "../../client/index.ts";
import { detourOrThrow, goForSignIn } from "../consent/detour.ts";
import { Fault } from "../consent/fault.tsx";
import { leave } from "../consent/leave.tsx";
import { Fact, Question } from "../consent/question.tsx";
import { ActionButton } from "../form/button.tsx";
import { go, pageUrl, query } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { access, loadTexts, lookUp } from "../shell/texts.ts";
import { AccountLink, currentAccount } from "../signin/onward.tsx";

/** Where `/oauth/authorize` leads, with a request or with a fault that must not go to the app. */
export async function open(): Promise<void> {
  if (!config.features.oauth) return go(pageUrl("login", { notice: "lost" }));
  const fragment = new URLSearchParams(location.hash.slice(1));
  const [request, error] = [fragment.get("request"), fragment.get("error")];
  if (error) return show(<Fault error={error} detail={fragment.get("description")} />);
  if (!request) return showOver();

  const [account, asked] = await Promise.all([currentAccount(), client.inspectConsent(request).catch(overOrThrow)]);
  if (account) await loadTexts(account.user.locale);
  if (!asked) return showOver();
  if (asked.step === "leave") return leave(asked.url);
  if (asked.step === "refused") return show(<Refused {...asked} />);
  if (asked.step === "allow") return answer(request, true);
  if (asked.step === "ask" && account) return show(<Consent request={request} asked={asked} account={account} />);
  return goForSignIn(account, asked.loginHint ?? undefined);
}

async function answer(request: string, allow: boolean): Promise<void> {
  const url = await client.answerConsent({ request, allow }).catch(overOrThrow).catch(detourOrThrow);
  return url === undefined ? showOver() : leave(url);
}

function overOrThrow(error: unknown): undefined {
  if (hasCode(error, "invalid_link")) return undefined;
  throw error;
}

function showOver(): void {
  show(
    <Screen title={access.overTitle} footer={<AccountLink />}>
      <p>{access.over}</p>
    </Screen>,
  );
}

function Consent({ request, asked, account }: { request: string; asked: ConsentRequest; account: OwnAccount }) {
  const { consentTitle, destination, localWarning, needsFresh, retry } = access;
  const notice = asked.needsFresh ? needsFresh : query("retry") && retry;
  const tie = <Fact term={destination}>{asked.destination}</Fact>;
  return (
    <Question
      title={consentTitle}
      account={account}
      asking={asked}
      tie={tie}
      answer={(allow) => answer(request, allow)}
    >
      {asked.isLocal && <Note kind="caution">{localWarning}</Note>}
      {notice && <Note>{notice}</Note>}
    </Question>
  );
}

/** Anyone can register an app, so only a click may lead from a faulty request to it (RFC 9700 §4.11.2). */
function Refused({ error = "", url, destination }: ConsentRequest) {
  return (
    <Fault error={error} detail={lookUp(access.faults, error) ? undefined : error}>
      <ActionButton action={() => leave(url)}>{access.backTo(destination)}</ActionButton>
    </Fault>
  );
}
