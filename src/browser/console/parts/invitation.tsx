/** Components shared by invitations to sign up and invitations to an organisation. */

import type { PropsWithChildren } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import { LANGUAGES } from "../../../protocol/language.ts";
import { Row } from "../../pages/account/parts.tsx";
import { ActionButton } from "../../pages/form/button.tsx";
import { Form, type Values } from "../../pages/form/form.tsx";
import { Select } from "../../pages/form/select.tsx";
import { locale, t } from "../../pages/shell/texts.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { adminAction } from "../shell/actions.ts";
import { w } from "../shell/wording.ts";
import { ConfirmButton, Input } from "./controls.tsx";

/** `invite` reads the fields `email` and `locale`, and any that the children add. */
export function InvitationForm({ invite, children }: PropsWithChildren<{ invite(value: Values): Promise<void> }>) {
  const names = new Intl.DisplayNames(locale, { type: "language" });
  const languages = LANGUAGES.map((tag) => [tag, names.of(tag) ?? tag] as const);
  return (
    <div class="filters">
      <Form submit={w.invitations.send} action={adminAction(invite, w.invitations.sent)}>
        <Input name="email" label={t.pages.email} inputmode="email" />
        {children}
        <Select name="locale" label={t.account.language} choices={languages} value={document.documentElement.lang} />
      </Form>
    </div>
  );
}

interface RowProps {
  invitation: { email: string; role?: string; expiresAt: string };
  resend?(): Promise<void>;
  withdraw(): Promise<void>;
}

export function InvitationRow({ invitation: { email, role, expiresAt }, resend, withdraw }: RowProps) {
  const shownEmail = displayEmail(email);
  const { again, sent, expires } = w.invitations;
  return (
    <Row title={<bdi>{shownEmail}</bdi>} facts={[role, expires(formatTime(expiresAt))]}>
      {resend && (
        <ActionButton label={`${again}: ${shownEmail}`} action={adminAction(resend, sent)}>
          {again}
        </ActionButton>
      )}
      <ConfirmButton
        verb={w.invitations.withdraw}
        subject={shownEmail}
        warning={w.invitations.withdrawWarning}
        call={withdraw}
      />
    </Row>
  );
}
