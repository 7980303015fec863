import { FRESH_SECONDS } from "../../../protocol/names.ts";
import { hasCode } from "../../client/error.ts";
import type { OwnAccount } from "../../client/index.ts";
import { detourOrThrow, goForSignIn } from "../consent/detour.ts";
import { Fact, Question } from "../consent/question.tsx";
import { Field, VERBATIM } from "../form/fields.tsx";
import { Form } from "../form/form.tsx";
import { explain } from "../shell/explain.ts";
import { go, pageUrl, query } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { beginStep, stepInProgress } from "../shell/step.ts";
import { access, loadTexts, t } from "../shell/texts.ts";
import { AccountLink, currentAccount } from "../signin/onward.tsx";

/** Time to type the code and to read what is asked. */
const MARGIN_SECONDS = 120;

/** Where a device sends its user (RFC 8628 §3.3). */
export async function open(): Promise<void> {
  if (!config.features.oauth) return go(pageUrl("login", { notice: "lost" }));
  const account = await currentAccount();
  if (account) await loadTexts(account.user.locale);
  const answered = stepInProgress("deviceAnswered");
  if (answered) return show(<Answered {...answered} />);
  if (!account || !canAnswer(account)) return goForSignIn(account);
  const code = query("code");
  if (!code) return show(<EnterCode account={account} />);
  await ask(account, code).catch((error: unknown) => {
    if (!hasCode(error, "invalid_request") && !hasCode(error, "rate_limited")) throw error;
    show(<EnterCode account={account} problem={explain(error).message} />);
  });
}

function canAnswer({ user, session, secondFactorMissing }: OwnAccount): boolean {
  const age = (Date.now() - Date.parse(session.createdAt)) / 1000;
  // This device's clock may be wrong, so it asks for one sign-in at most. The Worker has the last word.
  const seemsFresh = age < FRESH_SECONDS - MARGIN_SECONDS || Boolean(query("renewed") ?? query("retry"));
  return user.emailVerified && !secondFactorMissing && seemsFresh;
}

function EnterCode({ account, problem }: { account: OwnAccount; problem?: string }) {
  return (
    <Screen title={access.deviceTitle} footer={<AccountLink />}>
      {problem ? <Note kind="error">{problem}</Note> : <p class="muted">{access.deviceIntro}</p>}
      <Form submit={t.pages.continue} action={(value) => ask(account, value("userCode"))}>
        <Field
          name="userCode"
          label={t.pages.code}
          value={query("code")}
          autocomplete="off"
          maxlength={40}
          autofocus
          {...VERBATIM}
          autocapitalize="characters"
        />
      </Form>
    </Screen>
  );
}

async function ask(account: OwnAccount, typed: string): Promise<void> {
  const [userCode, isRetry] = [tidyCode(typed), Boolean(query("retry"))];
  // A reload and a sign-in in between find it there.
  history.replaceState(null, "", pageUrl("device", { code: userCode, renewed: query("renewed") ?? query("retry") }));
  const asking = await client.inspectDevice(userCode).catch(detourOrThrow);

  async function answer(allow: boolean): Promise<void> {
    await client.answerDevice({ userCode, allow }).catch(detourOrThrow);
    history.replaceState(null, "", pageUrl("device"));
    beginStep("deviceAnswered", { allow });
    show(<Answered allow={allow} />);
  }

  const tie = (
    <Fact term={access.deviceCode}>
      <code class="user-code">{userCode}</code>
    </Fact>
  );
  show(
    <Question title={access.deviceAskTitle} account={account} asking={asking} tie={tie} answer={answer}>
      <Note kind="caution">{access.deviceWarning}</Note>
      {isRetry && <Note>{access.retry}</Note>}
    </Question>,
  );
}

/** As the device shows it. Case, dashes and spaces do not count (RFC 8628 §6.1). */
function tidyCode(typed: string): string {
  const letters = typed.normalize("NFKC").toUpperCase();
  return letters.replace(/[^A-Z\d]/g, "").replace(/^(.{4})(?=.)/, "$1-");
}

function Answered({ allow }: { allow: boolean }) {
  return (
    <Screen title={allow ? access.deviceAllowedTitle : access.deviceDeniedTitle} footer={<AccountLink />}>
      <p>{allow ? access.deviceAllowed : access.deviceDenied}</p>
    </Screen>
  );
}
