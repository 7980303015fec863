import type * as english from "../en/account.ts";

export const account: typeof english.account = {
  signOut: "Abmelden",
  backToApp: "Zurück zur App",
  sections: { profile: "Profil", security: "Sicherheit", devices: "Geräte", apps: "Apps" },
  save: "Speichern",
  saved: "Gespeichert.",
  retry: "Sie sind neu angemeldet. Geändert wurde noch nichts: Bitte wiederholen Sie Ihre Änderung.",
  remove: "Entfernen",
  added: (when) => `Hinzugefügt: ${when}`,
  lastUsed: (when) => `Zuletzt verwendet: ${when}`,

  unverified: (email) => `Wir haben einen Link an ${email} geschickt. Öffnen Sie ihn, um Ihr Konto voll zu nutzen.`,
  resend: "Link erneut senden",

  reviewTitle: "Ihr Passwort ist geändert",
  reviewIntro: "Prüfen Sie die anderen Zugänge zu Ihrem Konto, und entfernen Sie, was Sie nicht kennen.",

  profile: "Profil",
  language: "Sprache",
  browserLanguage: "Wie im Browser",
  timezone: "Zeitzone",
  notSet: "Nicht festgelegt",

  emailTitle: "E-Mail-Adresse",
  changeEmail: "Adresse ändern",
  newEmail: "Neue E-Mail-Adresse",
  pendingEmail: (email) =>
    `Öffnen Sie den Link, den wir an ${email} geschickt haben. Bis dahin gilt Ihre alte Adresse.`,

  username: "Benutzername",
  noUsername: "Wählen Sie einen, um sich damit statt mit Ihrer E-Mail-Adresse anzumelden.",
  setUsername: "Benutzernamen wählen",
  changeUsername: "Benutzernamen ändern",
  removeUsername: "Benutzernamen entfernen",
  removeUsernameWarning: "Danach kann jeder diesen Benutzernamen wählen. Sie melden sich mit Ihrer E-Mail-Adresse an.",
  usernameHint: "3 bis 32 Zeichen: a bis z, Ziffern und . _ -",

  currentPassword: "Aktuelles Passwort",
  hasPassword: "Wenn Sie Ihr Passwort ändern, werden Sie überall sonst abgemeldet.",
  noPassword: "Sie haben noch kein Passwort.",
  changePassword: "Passwort ändern",
  setPassword: "Passwort festlegen",
  passwordSaved: "Ihr Passwort ist gespeichert.",

  passkeys: "Passkeys",
  passkeysIntro: "Melden Sie sich mit Fingerabdruck, Gesicht oder Displaysperre an.",
  addPasskey: "Passkey hinzufügen",
  createPasskey: "Passkey erstellen",
  passkeyName: "Name des Passkeys",
  rename: "Umbenennen",
  removePasskeyWarning: "Mit diesem Passkey können Sie sich dann nicht mehr anmelden.",

  totp: "Authenticator-App",
  totpOff: "Bei jeder Anmeldung nach einem Code von Ihrem Telefon fragen.",
  totpOn: (left) => `Eingeschaltet. Noch ${left} ${left === 1 ? "Wiederherstellungscode" : "Wiederherstellungscodes"}.`,
  setUpTotp: "Einrichten",
  scan: "Scannen Sie dies mit Ihrer Authenticator-App oder tippen Sie den Schlüssel dort ein. Geben Sie dann den Code ein.",
  qrCode: "QR-Code für Ihre Authenticator-App",
  turnOn: "Einschalten",
  turnOff: "Ausschalten",
  turnOffWarning: "Bei der Anmeldung wird dann kein Code mehr verlangt.",
  renewCodes: "Neue Wiederherstellungscodes",
  renewWarning: "Ihre bisherigen Wiederherstellungscodes gelten dann nicht mehr.",
  codesIntro:
    "Bewahren Sie diese Wiederherstellungscodes sicher auf. Jeder ersetzt einmal Ihr Telefon. Sie sehen sie nur jetzt.",
  download: "Herunterladen",
  codesSaved: "Ich habe sie gespeichert",

  providers: "Verknüpfte Konten",
  notLinked: "Nicht verknüpft",
  link: "Verknüpfen",
  unlink: "Trennen",

  sessions: "Wo Sie angemeldet sind",
  thisDevice: "Dieses Gerät",
  unknownDevice: "Unbekanntes Gerät",
  signOutEverywhere: "Überall abmelden",

  events: "Letzte Aktivitäten",
  showMore: "Mehr anzeigen",

  data: "Ihre Daten",
  dataIntro: "Laden Sie alles herunter, was über Sie gespeichert ist, oder löschen Sie es.",
  export: "Meine Daten herunterladen",
  delete: "Konto löschen",
  deleteWarning:
    "Damit wird Ihr Konto gelöscht, und Sie werden überall abgemeldet. Das lässt sich nicht rückgängig machen.",
  deleteForGood: "Endgültig löschen",
};
