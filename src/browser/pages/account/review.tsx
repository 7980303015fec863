import type { OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { Heading } from "../shell/screen.tsx";
import { t } from "../shell/texts.ts";
import { redirectAfterSignIn } from "../signin/redirect.tsx";
import { SignOut } from "../signin/sign-out.tsx";
import { Identities } from "./identities.tsx";
import type { SectionProps } from "./overview.ts";
import { Passkeys } from "./passkeys.tsx";
import { Totp } from "./totp.tsx";

export function hasOtherSignInMethods({ passkeys, identities, hasTotp }: OwnAccount): boolean {
  return passkeys.length > 0 || identities.length > 0 || hasTotp;
}

/** Shown after a password reset. A new password does not lock out an attacker who added their own sign-in method. */
export function Review(props: SectionProps) {
  return (
    <div class="wide stack">
      <div>
        <Heading title={t.account.reviewTitle} />
        <p class="muted">{t.account.reviewIntro}</p>
      </div>
      <div class="card parts">
        <Passkeys {...props} reviewing />
        <Identities {...props} reviewing />
        <Totp {...props} reviewing />
      </div>
      <div class="buttons">
        <ActionButton look="primary" action={() => redirectAfterSignIn(props.account)}>
          {t.pages.continue}
        </ActionButton>
        <SignOut />
      </div>
    </div>
  );
}
