import type * as english from "../en/pages.ts";

export const pages: typeof english.pages = {
  needsScript:
    "Die Anmeldung braucht JavaScript, weil Ihr Passwort auf diesem Gerät verarbeitet wird. Schalten Sie es ein und laden Sie neu.",
  notLoaded: (browsers) =>
    `Diese Seite wurde nicht geladen. Laden Sie neu. Die Anmeldung braucht mindestens ${browsers}.`,
  terms: "Nutzungsbedingungen",
  privacy: "Datenschutz",
  failedTitle: "Das hat nicht geklappt",
  tryAgain: "Erneut versuchen",
  continue: "Weiter",
  cancel: "Abbrechen",
  working: "Einen Moment …",
  required: "Füllen Sie dieses Feld aus.",
  tryAgainAt: (when) => `Zu viele Versuche. Versuchen Sie es ${when} erneut.`,
  captchaUnavailable:
    "Die Prüfung, ob Sie ein Mensch sind, wurde nicht geladen. Erlauben Sie challenges.cloudflare.com und laden Sie neu.",
  captchaPending: "Schließen Sie die Prüfung ab, ob Sie ein Mensch sind, und versuchen Sie es dann erneut.",

  emailOrUsername: "E-Mail oder Benutzername",
  notEmailOrUsername: "Geben Sie Ihre E-Mail-Adresse oder Ihren Benutzernamen ein.",
  email: "E-Mail",
  password: "Passwort",
  newPassword: "Neues Passwort",
  name: "Name",
  optional: "optional",
  show: "Zeigen",
  hide: "Verbergen",
  remember: "Angemeldet bleiben",
  passwordHint: (minLength) => `Mindestens ${minLength} Zeichen. Gut sind ein paar Wörter ohne Zusammenhang.`,
  strengths: ["Sehr schwach", "Schwach", "Ausreichend", "Gut", "Stark"],

  signIn: "Anmelden",
  signInAgain: "Bestätigen Sie, dass Sie es sind",
  backToSignIn: "Zurück zur Anmeldung",
  or: "oder",
  lastUsed: "Zuletzt verwendet",
  continueWith: (provider) => `Weiter mit ${provider}`,
  withPasskey: "Mit Passkey anmelden",
  withLink: "Anmeldelink per E-Mail",
  forgot: "Passwort vergessen?",
  noAccount: "Neu hier?",
  notices: {
    signedOut: "Sie sind abgemeldet.",
    lost: "Unter dieser Adresse gibt es keine Seite. Hat ein Link Sie hergeführt, kopieren Sie ihn ganz aus der E-Mail oder melden Sie sich an.",
    deleted: "Ihr Konto ist gelöscht.",
    confirmEmail: "Melden Sie sich mit Ihrer bisherigen Adresse an, um die neue zu bestätigen.",
    forApp: "Melden Sie sich an, um zu der App zurückzukehren, von der Sie kommen.",
    forInvitation: "Melden Sie sich an, um zu Ihrer Einladung zu kommen.",
    operator:
      "Als Betreiber brauchen Sie dafür zwei Faktoren. Melden Sie sich mit Ihrem Passkey an oder auf einem Weg, der nach Ihrer Authenticator-App fragt.",
    forDevice: "Melden Sie sich an, um Ihr Gerät zu verbinden.",
  },

  register: "Konto erstellen",
  haveAccount: "Sie haben schon ein Konto?",
  signup: {
    invite:
      "Neue Konten gibt es nur auf Einladung. Öffnen Sie den Link in Ihrer Einladung oder verwenden Sie die Adresse, an die sie ging.",
    domains:
      "Neue Konten gibt es nur für bestimmte Domains. Verwenden Sie die Adresse Ihrer Organisation oder eine eingeladene.",
  },
  sentIfAdmitted: (email) =>
    `Falls ${email} hier ein Konto haben darf, haben wir eine E-Mail dorthin geschickt. Geben Sie ihren Code hier ein oder öffnen Sie ihren Link.`,
  invitedTitle: "Sie sind eingeladen",
  invitedIntro: "Erstellen Sie Ihr Konto mit dieser Adresse.",
  deadInvitation:
    "Haben Sie diese Einladung angenommen, melden Sie sich einfach an. Sonst öffnen Sie die neueste oder bitten Sie um eine weitere.",
  noInvitation: "Dieser Adresse fehlt das Ende des Links. Kopieren Sie den ganzen Link aus Ihrer Einladung.",

  checkMail: "Sehen Sie in Ihr Postfach",
  sentVerify: (email) =>
    `Wir haben eine E-Mail an ${email} geschickt. Geben Sie hier den Code daraus ein oder öffnen Sie den Link.`,
  sentIfKnown: (email) =>
    `Falls es zu ${email} ein Konto gibt, haben wir eine E-Mail dorthin geschickt. Geben Sie hier den Code daraus ein oder öffnen Sie den Link.`,
  resend: "Erneut senden",
  resent: "Erneut angefordert. Nehmen Sie den Code aus der neuesten E-Mail; wir senden nur wenige pro Stunde.",
  changeAddress: "Adresse ändern",
  noMail: "Nach ein paar Minuten noch nichts da? Sehen Sie im Spam-Ordner nach und prüfen Sie die Adresse.",

  forgotTitle: "Passwort zurücksetzen",
  forgotIntro: "Geben Sie Ihre Adresse ein. Wir schicken Ihnen einen Link, mit dem Sie ein neues Passwort wählen.",
  sendLink: "Link senden",
  resetTitle: "Neues Passwort wählen",
  resetIntro: "Damit werden Sie überall sonst abgemeldet.",
  savePassword: "Passwort speichern",

  verifyTitle: "E-Mail-Adresse bestätigen",
  verifyIntro: "Geben Sie Ihr gewähltes Passwort ein, um zu zeigen, dass dieses Konto Ihnen gehört.",
  verifyNoPassword: "oder, falls Sie kein Passwort haben",
  confirmAddress: (email) => `Bestätigen Sie, dass ${email} Ihre Adresse ist.`,
  confirm: "Adresse bestätigen",
  changeTitle: "Neue Adresse bestätigen",
  changeIntro: (email) => `Künftig melden Sie sich mit ${email} an.`,
  otherAccount: "Anderes Konto verwenden",

  linkTitle: "Per E-Mail anmelden",
  linkIntro: "Wir schicken Ihnen einen Link, der Sie anmeldet. Er gilt einmal und 10 Minuten lang.",
  signInAs: (email) => `Weiter als ${email}.`,
  deadLinkTitle: "Dieser Link gilt nicht mehr",
  noLinkTitle: "Öffnen Sie Ihren Link",
  noLink:
    "Dieser Adresse fehlt das Ende des Links. Kopieren Sie den ganzen Link aus der E-Mail oder geben Sie den Code dort ein, wo Sie ihn angefordert haben.",
  deadLink: "Er ist abgelaufen oder wurde schon verwendet. Haben Sie ihn verwendet, melden Sie sich einfach an.",
  linkDone: (email) =>
    `Sie sind als ${email} angemeldet, und diese Adresse ist bestätigt. Dieser Link wurde schon verwendet oder ist abgelaufen.`,
  newLink: "Neuen Link anfordern",

  secondFactorTitle: "Code eingeben",
  code: "Code",
  recoveryCode: "Wiederherstellungscode",
  codeIntro: "Geben Sie den Code aus Ihrer Authenticator-App ein.",
  recoveryIntro: "Geben Sie einen Ihrer gespeicherten Wiederherstellungscodes ein. Jeder gilt einmal.",
  useRecovery: "Wiederherstellungscode verwenden",
  useAuthenticator: "Authenticator-App verwenden",

  setUpTitle: "Schützen Sie Ihr Konto",
  setUpIntro: "Diese Website verlangt einen zweiten Faktor. Richten Sie einen ein, um fortzufahren.",
  setUpPasskey: "Passkey erstellen",
  passkeyHint: "Nutzt Ihren Fingerabdruck, Ihr Gesicht oder die Geräte-PIN.",
  setUpApp: "Authenticator-App einrichten",
  appHint: "Eine App auf Ihrem Telefon zeigt für jede Anmeldung einen Code.",
  needsPasskeys:
    "Diese Website verlangt einen Passkey, und dieser Browser bietet keine an. Melden Sie sich in einem anderen Browser an.",
  codesTitle: "Codes sichern",
  usePasskeyTitle: "Passkey verwenden",
  usePasskeyIntro: "Diese Website verlangt einen zweiten Faktor, und Ihr Konto hat einen Passkey.",
  factorLost: "Passkey verloren? Der Support der Website kann ihn entfernen, damit Sie einen neuen einrichten können.",
  factorNeedsSignIn: "Diese Website verlangt einen zweiten Faktor. Melden Sie sich erneut an, um fortzufahren.",

  finishing: "Sie werden angemeldet …",
  signedIn: "Sie sind angemeldet",
  storageBlocked:
    "Dieser Browser sperrt den Speicher für diese Website oder er ist voll, daher sieht die App Ihre Anmeldung vielleicht nicht. Erlauben oder leeren Sie ihn und melden Sie sich erneut an.",
  sentBack: "Die App schickt Sie immer wieder hierher. Wenn das so bleibt, informieren Sie den Betreiber.",
  badLanding: (url) =>
    `Die App kann Ihre Anmeldung nicht annehmen. Der Betreiber muss ${url} in APP_LANDINGS eintragen.`,
  unknownApp:
    "Die App, von der Sie kommen, kann Ihre Anmeldung nicht annehmen. Der Betreiber muss sie in APP_ORIGINS eintragen.",
  otherSite: (app) =>
    `${app} gehört zu einer anderen Website, daher teilt Ihr Browser die Anmeldung nicht mit ihr. Der Betreiber muss beide unter einer Domain betreiben.`,
  signOutTitle: "Abmelden?",
  staySignedIn: "Angemeldet bleiben",
  yourAccount: "Ihr Konto",

  inbox: "Entwicklungs-Postfach",
  inboxIntro: "In der Entwicklung werden E-Mails hier aufbewahrt und nicht verschickt.",
  inboxEmpty: "Noch keine E-Mails. Sie erscheinen hier, sobald sie eintreffen.",
  openInbox: "Entwicklungs-Postfach öffnen",
  openLink: "Link öffnen",
  showText: "Nachricht",
};
