import type { AdminDetail } from "../../../protocol/admin-shapes.ts";
import { displayEmail } from "../../../protocol/display-email.ts";
import { providerName, reasonText } from "../../pages/account/labels.ts";
import { Row, Section } from "../../pages/account/parts.tsx";
import { t } from "../../pages/shell/texts.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { ConfirmButton } from "../parts/controls.tsx";
import { admin } from "../shell/admin.ts";
import { w } from "../shell/wording.ts";

const lastUsed = (at: string | null): string | null => at && t.account.lastUsed(formatTime(at));

export function SignInMethods({ user: { uid }, hasPassword, identities }: AdminDetail) {
  return (
    <Section title={w.user.waysIn} intro={hasPassword || identities.length > 0 ? undefined : w.none}>
      <ul class="rows">
        {hasPassword && (
          <Row key="password" title={t.pages.password} facts={[]}>
            <ConfirmButton
              verb={t.account.remove}
              subject={t.pages.password}
              warning={w.user.removePasswordWarning}
              call={() => admin.removePassword(uid)}
            />
          </Row>
        )}
        {identities.map(({ provider, email }) => (
          <Row key={`provider ${provider}`} title={providerName(provider)} facts={[email && displayEmail(email)]}>
            <ConfirmButton
              verb={t.account.unlink}
              subject={providerName(provider)}
              warning={w.user.unlinkWarning}
              call={() => admin.unlinkProvider(uid, provider)}
            />
          </Row>
        ))}
      </ul>
    </Section>
  );
}

export function Factors({ user, passkeys, hasTotp, recoveryCodesLeft }: AdminDetail) {
  const hasAny = hasTotp || passkeys.length > 0;
  return (
    <Section title={w.user.factors} intro={hasAny ? undefined : w.none}>
      <ul class="rows">
        {hasTotp && <Row title={t.account.totp} facts={[t.account.totpOn(recoveryCodesLeft)]} />}
        {passkeys.map(({ name, lastUsedAt }) => (
          <Row title={<UntrustedName name={name} />} facts={[reasonText("passkey"), lastUsed(lastUsedAt)]} />
        ))}
      </ul>
      {hasAny && (
        <ConfirmButton
          verb={w.user.clearFactors}
          warning={w.user.clearWarning}
          call={() => admin.clearFactors(user.uid)}
        />
      )}
    </Section>
  );
}

export function Sessions({ user, sessions, tokens }: AdminDetail) {
  return (
    <Section title={w.user.sessions} intro={sessions.length + tokens.length > 0 ? undefined : w.none}>
      <ul class="rows">
        {sessions.map(({ device, method, ip, lastUsedAt }) => (
          <Row title={device || t.account.unknownDevice} facts={[reasonText(method), ip, lastUsed(lastUsedAt)]} />
        ))}
        {tokens.map(({ kind, name, scopes, lastUsedAt }) => (
          <Row
            title={<UntrustedName name={name} />}
            rights={scopes}
            facts={[w.user.tokens[kind], lastUsed(lastUsedAt)]}
          />
        ))}
      </ul>
      <ConfirmButton
        verb={t.account.signOutEverywhere}
        warning={w.user.signOutWarning}
        call={() => admin.logoutUser(user.uid)}
        success={w.user.signedOut}
      />
    </Section>
  );
}
