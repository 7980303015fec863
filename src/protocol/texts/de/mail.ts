import type { MailTexts } from "../en/mail.ts";

export const mail: MailTexts = {
  greeting: (name) => (name ? `Hallo ${name},` : "Hallo,"),
  links: {
    verify: (app) => ({
      subject: `Bestätigen Sie Ihre E-Mail-Adresse für ${app}`,
      body: `Ihrem Konto bei ${app} fehlt noch ein Schritt: Bestätigen Sie, dass diese Adresse Ihnen gehört.`,
      button: "Adresse bestätigen",
    }),
    exists: (app) => ({
      subject: `Sie haben schon ein Konto bei ${app}`,
      body: `Jemand wollte diese Adresse bei ${app} registrieren, doch sie hat schon ein Konto. Waren Sie das, melden Sie sich an oder wählen Sie hier ein neues Passwort.`,
      button: "Neues Passwort wählen",
    }),
    reset: (app) => ({
      subject: `Setzen Sie Ihr Passwort für ${app} zurück`,
      body: `Jemand möchte das Passwort Ihres Kontos bei ${app} zurücksetzen.`,
      button: "Neues Passwort wählen",
    }),
    "confirm-email": (app) => ({
      subject: `Bestätigen Sie Ihre neue E-Mail-Adresse für ${app}`,
      body: `Jemand möchte ein Konto bei ${app} auf diese Adresse umstellen. Waren Sie das, öffnen Sie den Link in einem Browser, in dem Sie angemeldet sind.`,
      button: "Adresse bestätigen",
    }),
    "magic-link": (app) => ({
      subject: `Ihr Anmeldelink für ${app}`,
      body: `Mit diesem Link melden Sie sich bei ${app} an. Geben Sie ihn nicht weiter: Er meldet jeden an, der ihn hat.`,
      button: "Anmelden",
    }),
    invitation: (app) => ({
      subject: `Sie sind zu ${app} eingeladen`,
      body: `Sie sind eingeladen, ein Konto bei ${app} zu erstellen. Geben Sie diesen Link nicht weiter: Das Konto erhält, wer ihn hat.`,
      button: "Einladung annehmen",
    }),
  },
  invitationFooter: (until) =>
    `Der Link gilt einmal, bis zum ${until}. Möchten Sie kein Konto, ignorieren Sie diese E-Mail.`,
  orgInvitation: (app, org, role, inviter) => ({
    subject: `Sie sind zu einer Organisation bei ${app} eingeladen`,
    body: `${inviter ?? "Der Betreiber"} lädt Sie ein, „${org}“ bei ${app} mit der Rolle ${role} beizutreten. Geben Sie diesen Link nicht weiter.`,
  }),
  orgInvitationFooter: (until) =>
    `Der Link gilt einmal, bis zum ${until}. Möchten Sie nicht beitreten, ignorieren Sie diese E-Mail.`,
  roles: { owner: "Inhaber", admin: "Admin", member: "Mitglied" },
  yourOrgs: "Ihre Organisationen",
  orCopy: "Falls die Schaltfläche nicht funktioniert, kopieren Sie diese Adresse in Ihren Browser:",
  orCode: (minutes) =>
    `Oder geben Sie diesen Code binnen ${minutes} Minuten auf der Seite ein, auf der Sie ihn angefordert haben. Geben Sie ihn nie weiter:`,
  linkFooter: (until) =>
    `Der Link gilt einmal, bis zum ${until}. Haben Sie ihn nicht angefordert, ignorieren Sie diese E-Mail.`,
  notices: {
    email_changed: (app, address) => ({
      subject: `Ihre E-Mail-Adresse bei ${app} wurde geändert`,
      body: `Die Adresse Ihres Kontos bei ${app} lautet jetzt ${address}. Alle anderen Geräte wurden abgemeldet.`,
    }),
    app_allowed: (app, name) => ({
      subject: `Eine App hat Zugriff auf Ihr Konto bei ${app} erhalten`,
      body: `Sie haben „${name}“ erlaubt, Ihr Konto zu nutzen. Auf Ihrer Kontoseite können Sie den Zugriff beenden.`,
    }),
    key_created: (app, name) => ({
      subject: `Für Ihr Konto bei ${app} wurde ein API-Schlüssel erstellt`,
      body: `Wer den neuen Schlüssel „${name}“ hat, kann damit Ihr Konto nutzen. Auf Ihrer Kontoseite können Sie ihn entfernen.`,
    }),
    password_set: (app) => ({
      subject: `Für Ihr Konto bei ${app} wurde ein Passwort festgelegt`,
      body: "Sie können sich jetzt mit einem Passwort anmelden. Alle anderen Geräte wurden abgemeldet.",
    }),
    password_changed: (app) => ({
      subject: `Ihr Passwort bei ${app} wurde geändert`,
      body: "Ihr Passwort wurde geändert, und alle anderen Geräte wurden abgemeldet.",
    }),
    password_reset: (app) => ({
      subject: `Ihr Passwort bei ${app} wurde geändert`,
      body: "Ihr Passwort wurde über einen Link an diese Adresse geändert, und alle anderen Geräte wurden abgemeldet.",
    }),
    username_set: (app) => ({
      subject: `Ihr Konto bei ${app} hat einen neuen Benutzernamen`,
      body: "Ein Benutzername wurde festgelegt. Sie können sich damit statt mit Ihrer E-Mail-Adresse anmelden.",
    }),
    username_removed: (app) => ({
      subject: `Der Benutzername Ihres Kontos bei ${app} wurde entfernt`,
      body: "Melden Sie sich ab jetzt mit Ihrer E-Mail-Adresse an.",
    }),
    identity_linked: (app, provider) => ({
      subject: `${provider} wurde mit Ihrem Konto bei ${app} verknüpft`,
      body: `Sie können sich jetzt mit ${provider} anmelden.`,
    }),
    identity_unlinked: (app, provider) => ({
      subject: `${provider} wurde von Ihrem Konto bei ${app} getrennt`,
      body: `Ihr Konto bei ${provider} ist nicht mehr verknüpft.`,
    }),
    passkey_added: (app) => ({
      subject: `Ihrem Konto bei ${app} wurde ein Passkey hinzugefügt`,
      body: "Der neue Passkey meldet Sie ohne Passwort und Code an.",
    }),
    passkey_removed: (app) => ({
      subject: `Aus Ihrem Konto bei ${app} wurde ein Passkey entfernt`,
      body: "Mit diesem Passkey ist keine Anmeldung mehr möglich.",
    }),
    totp_enabled: (app) => ({
      subject: `Eine Authenticator-App ist für Ihr Konto bei ${app} eingeschaltet`,
      body: "Zur Anmeldung gehört jetzt auch ein Code aus Ihrer Authenticator-App.",
    }),
    totp_disabled: (app) => ({
      subject: `Die Authenticator-App ist für Ihr Konto bei ${app} ausgeschaltet`,
      body: "Ihre Authenticator-App und Ihre Wiederherstellungscodes wurden entfernt.",
    }),
    recovery_code_used: (app) => ({
      subject: `Für Ihr Konto bei ${app} wurde ein Wiederherstellungscode verwendet`,
      body: "Einer Ihrer Wiederherstellungscodes wurde zur Anmeldung verwendet. Er gilt nicht noch einmal.",
    }),
    recovery_codes_renewed: (app) => ({
      subject: `Ihr Konto bei ${app} hat neue Wiederherstellungscodes`,
      body: "Es wurden neue Wiederherstellungscodes erstellt. Die alten gelten nicht mehr.",
    }),
    factors_cleared: (app) => ({
      subject: `Der Support hat die zweiten Faktoren Ihres Kontos bei ${app} entfernt`,
      body: "Ihre Authenticator-App, Wiederherstellungscodes und Passkeys wurden entfernt. Sie können sie neu einrichten.",
    }),
    account_claimed: (app, by) => ({
      subject: `Ihr Konto bei ${app} gehört jetzt Ihnen allein`,
      body: `${by === "admin" ? "Der Support hat bestätigt" : "Sie haben nachgewiesen"}, dass diese Adresse Ihnen gehört. Zuvor eingerichtete Namen, Passwörter und Anbieter wurden entfernt, falls sie von jemand anderem stammten.${by === "admin" ? " Unter „Passwort vergessen?“ wählen Sie ein Passwort." : ""}`,
    }),
    password_removed: (app) => ({
      subject: `Der Support hat das Passwort Ihres Kontos bei ${app} entfernt`,
      body: "Ihr Passwort gilt nicht mehr, und alle Geräte wurden abgemeldet. Unter „Passwort vergessen?“ wählen Sie ein neues.",
    }),
    roles_changed: (app, _, roles) => ({
      subject: `Ihre Rollen bei ${app} wurden geändert`,
      body: roles ? `Ihre Rollen sind jetzt: ${roles}.` : "Sie haben jetzt keine Rollen mehr.",
    }),
    org_deleted: (app, org) => ({
      subject: `Eine Ihrer Organisationen bei ${app} wurde gelöscht`,
      body: `„${org}“ wurde gelöscht. Ihr Konto bleibt bestehen.`,
    }),
    member_changed: (app, org, role) => ({
      subject: `Ihre Rolle in einer Organisation bei ${app} wurde geändert`,
      body: `Ihre Rolle in „${org}“ ist jetzt ${role}.`,
    }),
    member_removed: (app, org) => ({
      subject: `Sie wurden aus einer Organisation bei ${app} entfernt`,
      body: `Sie sind nicht mehr Mitglied von „${org}“. Ihr Konto bleibt bestehen.`,
    }),
    account_deleted: (app) => ({
      subject: `Ihr Konto bei ${app} wurde gelöscht`,
      body: "Ihr Konto und seine Anmeldedaten wurden gelöscht.",
    }),
  },
  review: "Ihr Konto",
  when: (time) => `Das geschah am ${time}.`,
  ifNotYou:
    "Kommt das unerwartet, setzen Sie Ihr Passwort zurück und entfernen Sie jede Anmeldemöglichkeit, die Sie nicht kennen.",
  ifNotYouAsk: "Kommt das unerwartet, wenden Sie sich sofort an den Support der Website.",
};
