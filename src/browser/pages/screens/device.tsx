import { FRESH_SECONDS } from "../../../protocol/names.ts";
import { hasCode } from "../../client/error.ts";
import type { OwnAccount } from "../../client/index.ts";
import { ConsentForm, Fact } from "../consent/form.tsx";
import { redirectToSignIn, signInOrThrow } from "../consent/sign-in.ts";
import { Field, NO_AUTOCORRECT } from "../form/fields.tsx";
import { Form } from "../form/form.tsx";
import { describeError } from "../shell/errors.ts";
import { navigate, pageUrl, query } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { beginStep, stepInProgress } from "../shell/step.ts";
import { accessTexts, loadTexts, t } from "../shell/texts.ts";
import { AccountLink, currentAccount } from "../signin/redirect.tsx";

/** Time that the user needs to type the code and read the request. */
const MARGIN_SECONDS = 120;

/** The verification page of the device flow (RFC 8628 §3.3). */
export async function open(): Promise<void> {
  if (!config.features.oauth) return navigate(pageUrl("login", { notice: "lost" }));
  const account = await currentAccount();
  if (account) await loadTexts(account.user.locale);
  const answered = stepInProgress("deviceAnswered");
  if (answered) return show(<Answered {...answered} />);
  if (!account || !canAnswer(account)) return redirectToSignIn(account);
  const code = query("code");
  if (!code) return show(<EnterCode account={account} />);
  await showConsentForm(account, code).catch((error: unknown) => {
    if (!hasCode(error, "invalid_request") && !hasCode(error, "rate_limited")) throw error;
    show(<EnterCode account={account} problem={describeError(error).message} />);
  });
}

function canAnswer({ user, session, secondFactorMissing }: OwnAccount): boolean {
  const age = (Date.now() - Date.parse(session.createdAt)) / 1000;
  // The browser's clock may be wrong, so ask for a new sign-in at most once. The Worker makes the real check.
  const seemsFresh = age < FRESH_SECONDS - MARGIN_SECONDS || Boolean(query("renewed") ?? query("retry"));
  return user.emailVerified && !secondFactorMissing && seemsFresh;
}

function EnterCode({ account, problem }: { account: OwnAccount; problem?: string }) {
  return (
    <Screen title={accessTexts.deviceTitle} footer={<AccountLink />}>
      {problem ? <Note kind="error">{problem}</Note> : <p class="muted">{accessTexts.deviceIntro}</p>}
      <Form submit={t.pages.continue} action={(value) => showConsentForm(account, value("userCode"))}>
        <Field
          name="userCode"
          label={t.pages.code}
          value={query("code")}
          autocomplete="off"
          maxlength={40}
          autofocus
          {...NO_AUTOCORRECT}
          autocapitalize="characters"
        />
      </Form>
    </Screen>
  );
}

async function showConsentForm(account: OwnAccount, typed: string): Promise<void> {
  const [userCode, isRetry] = [normaliseCode(typed), Boolean(query("retry"))];
  // Keep the code in the URL, so that it survives a reload or a sign-in.
  history.replaceState(null, "", pageUrl("device", { code: userCode, renewed: query("renewed") ?? query("retry") }));
  const request = await client.inspectDevice(userCode).catch(signInOrThrow);

  async function answer(allow: boolean): Promise<void> {
    await client.answerDevice({ userCode, allow }).catch(signInOrThrow);
    history.replaceState(null, "", pageUrl("device"));
    beginStep("deviceAnswered", { allow });
    show(<Answered allow={allow} />);
  }

  const identifyingFact = (
    <Fact term={accessTexts.deviceCode}>
      <code class="user-code">{userCode}</code>
    </Fact>
  );
  show(
    <ConsentForm
      title={accessTexts.deviceAskTitle}
      account={account}
      request={request}
      identifyingFact={identifyingFact}
      answer={answer}
    >
      <Note kind="caution">{accessTexts.deviceWarning}</Note>
      {isRetry && <Note>{accessTexts.retry}</Note>}
    </ConsentForm>,
  );
}

/** Formats the code as the device shows it. Case, dashes and spaces are ignored (RFC 8628 §6.1). */
function normaliseCode(typed: string): string {
  const letters = typed.normalize("NFKC").toUpperCase();
  return letters.replace(/[^A-Z\d]/g, "").replace(/^(.{4})(?=.)/, "$1-");
}

function Answered({ allow }: { allow: boolean }) {
  return (
    <Screen title={allow ? accessTexts.deviceAllowedTitle : accessTexts.deviceDeniedTitle} footer={<AccountLink />}>
      <p>{allow ? accessTexts.deviceAllowed : accessTexts.deviceDenied}</p>
    </Screen>
  );
}
