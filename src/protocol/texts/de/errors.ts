import type { ErrorCode } from "../../errors.ts";
import type * as english from "../en/errors.ts";

export const errors: Record<ErrorCode, string> = {
  invalid_request: "Die Anfrage ist ungültig. Prüfen Sie Ihre Eingabe und versuchen Sie es erneut.",
  invalid_email: "Geben Sie eine E-Mail-Adresse ein, etwa name@example.com.",
  invalid_username: "Verwenden Sie 3 bis 32 Buchstaben von a bis z, Ziffern, Punkte, Binde- oder Unterstriche.",
  invalid_slug:
    "Verwenden Sie bis zu 48 Buchstaben von a bis z, Ziffern und einzelne Bindestriche, nicht in Form einer ID.",
  invalid_link: "Dieser Link ist abgelaufen oder wurde schon verwendet. Fordern Sie einen neuen an.",
  email_required:
    "Der Anbieter hat keine E-Mail-Adresse übermittelt. Erlauben Sie es dort oder melden Sie sich anders an.",
  captcha_failed: "Die Prüfung, ob Sie ein Mensch sind, ist fehlgeschlagen. Versuchen Sie es erneut.",
  provider_cancelled: "Sie haben beim Anbieter abgebrochen. Versuchen Sie es erneut oder melden Sie sich anders an.",
  provider_refused: "Der Anbieter hat Sie nicht bestätigt. Versuchen Sie es erneut oder melden Sie sich anders an.",
  unauthenticated: "Sie sind nicht angemeldet. Melden Sie sich an, um fortzufahren.",
  invalid_credentials:
    "E-Mail-Adresse oder Passwort ist falsch. Versuchen Sie es erneut oder setzen Sie das Passwort zurück.",
  second_factor_required: "Geben Sie den Code aus Ihrer Authenticator-App oder einen Wiederherstellungscode ein.",
  email_unverified: "Bestätigen Sie zuerst Ihre E-Mail-Adresse über den Link, den wir Ihnen geschickt haben.",
  account_suspended: "Dieses Konto ist gesperrt. Wenden Sie sich an den Support der Website.",
  password_required: "Geben Sie Ihr Passwort ein, um fortzufahren.",
  fresh_login_required: "Melden Sie sich für diese Änderung erneut an.",
  second_factor_missing:
    "Diese Website verlangt einen zweiten Faktor. Öffnen Sie die Anmeldeseite, um Ihren zu verwenden oder einen einzurichten.",
  signup_closed:
    "Diese Adresse braucht hier eine Einladung. Nehmen Sie eine andere Adresse oder bitten Sie den Betreiber um eine.",
  forbidden: "Ihre Rolle erlaubt das nicht.",
  origin_not_allowed:
    "Diese Website darf den Anmeldedienst nicht aufrufen. Ihr Origin muss PUBLIC_URL sein oder in APP_ORIGINS stehen.",
  not_found: "Hier gibt es nichts. Prüfen Sie die Adresse oder laden Sie die Seite neu.",
  account_exists: "Das gehört schon zu einem Konto. Melden Sie sich dort wie gewohnt an.",
  username_taken: "Dieser Benutzername ist vergeben. Wählen Sie einen anderen.",
  slug_taken: "Dieser Kurzname ist oder war vergeben. Wählen Sie einen anderen.",
  last_owner: "Eine Organisation braucht einen Inhaber. Ernennen Sie zuerst einen anderen oder löschen Sie sie.",
  last_login_method:
    "Das ist Ihre letzte Anmeldemöglichkeit. Legen Sie zuerst ein Passwort fest oder fügen Sie eine weitere hinzu.",
  conflict: "Das Konto hat sich inzwischen geändert. Laden Sie die Seite neu und versuchen Sie es erneut.",
  too_large: "Die Anfrage ist zu groß. Senden Sie höchstens 64 KiB.",
  unsupported_media_type: "Senden Sie den Inhalt als JSON, mit Content-Type: application/json.",
  rate_limited: "Zu viele Versuche. Warten Sie etwas und versuchen Sie es dann erneut.",
  misconfigured: "Der Anmeldedienst ist nicht richtig eingerichtet. Sein Protokoll nennt dem Betreiber die Ursache.",
  internal: "Bei uns ist etwas schiefgegangen. Versuchen Sie es erneut.",
  unavailable: "Der Anmeldedienst ist kurz nicht erreichbar. Versuchen Sie es gleich noch einmal.",
  provider_unavailable: "Der Anbieter antwortet nicht. Versuchen Sie es später erneut oder melden Sie sich anders an.",
};

export const reasons: typeof english.reasons = {
  wrongPassword: "Das Passwort ist falsch. Versuchen Sie es erneut oder setzen Sie es zurück.",
  wrongUsername:
    "Benutzername oder Passwort ist falsch. Versuchen Sie es erneut, verwenden Sie Ihre E-Mail-Adresse oder setzen Sie Ihr Passwort zurück.",
  importedPassword:
    "Ihr Passwort stammt aus dem früheren Anmeldesystem dieser Website und lässt sich hier nicht prüfen. Setzen Sie es zurück, um fortzufahren.",
  wrongCode:
    "Der Code ist falsch oder schon verwendet. Warten Sie auf den nächsten oder nehmen Sie einen Wiederherstellungscode.",
  wrongSetupCode: "Der Code ist falsch. Geben Sie die sechs Ziffern ein, die Ihre Authenticator-App jetzt zeigt.",
  wrongPasskey: "Der Passkey wurde nicht angenommen. Versuchen Sie es erneut oder melden Sie sich anders an.",
  wrongIdToken: "Das ID-Token wurde nicht angenommen. Holen Sie ein neues vom Anbieter.",
  challengeOver: "Dieser Versuch ist abgelaufen. Beginnen Sie von vorn.",
  codesUsedUp: "Zu viele falsche Codes. Beginnen Sie die Anmeldung von vorn.",
  resetWorks: "Ihr Passwort können Sie sofort zurücksetzen.",
  recoveryWorks: "Ein Wiederherstellungscode gilt sofort.",
  wrongMailedCode: "Der Code ist falsch. Geben Sie die acht Ziffern aus der neuesten E-Mail ein.",
  mailedCodeOver: "Dieser Code gilt nicht mehr. Öffnen Sie den Link in der E-Mail oder lassen Sie sie erneut senden.",
  mailedCodesBlocked:
    "Für diese Adresse wurden heute zu viele falsche Codes probiert. Öffnen Sie den Link in der E-Mail.",
  otherMailbox:
    "Ein Zeichen vor dem @ würde verändert, und E-Mails gingen an ein anderes Postfach. Schreiben Sie es in einfachen Kleinbuchstaben oder nehmen Sie eine andere Adresse.",
  totpIsOn: "Eine Authenticator-App ist schon eingerichtet. Entfernen Sie sie zuerst.",
  totpIsOff: "Es ist keine Authenticator-App eingerichtet. Richten Sie zuerst eine ein.",
  tooManyPasskeys: "Dieses Konto hat die Höchstzahl an Passkeys. Entfernen Sie zuerst einen.",
  identityTaken: "Dieses Konto beim Anbieter gehört hier zu jemand anderem. Lösen Sie zuerst dort die Verknüpfung.",
  providerLinked: "Ein anderes Konto bei diesem Anbieter ist schon verknüpft. Lösen Sie zuerst diese Verknüpfung.",
  addressUnproved:
    "Der Anbieter hat Ihre Adresse nicht bestätigt. Öffnen Sie den Link in Ihrer Einladung oder melden Sie sich anders an.",
  requestOver: "Diese Anfrage ist abgelaufen oder schon beantwortet. Beginnen Sie in der App von vorn.",
  wrongUserCode: "Der Code ist falsch oder abgelaufen. Geben Sie den ein, den Ihr Gerät jetzt zeigt.",
  tooManyKeys: "Dieses Konto hat die höchste Zahl an API-Schlüsseln. Entfernen Sie zuerst einen.",
  moreToEnd: "Der Client ist entfernt, hat aber mehr Freigaben, als eine Anfrage beenden kann. Wiederholen Sie sie.",
  tooManyOrgs: "Ein Konto kann in 100 Organisationen sein. Verlassen Sie zuerst eine.",
  isMember: "Diese Adresse ist schon Mitglied.",
  goesOn: "Die Änderung ist gespeichert und erreicht die übrigen Mitglieder im Hintergrund.",
  notVerified: "Die Adresse dieses Kontos ist noch nicht bestätigt.",
  isSuspended: "Dieses Konto ist gesperrt.",
  notOperator: "Das ist Betreibern vorbehalten.",
  operatorNeedsFactor: "Betreiber brauchen einen Passkey oder eine Authenticator-App. Richten Sie das zuerst ein.",
  operatorOneFactor: "Melden Sie sich als Betreiber dafür mit Passkey oder Authenticator-App an.",
  sameAddress: "Das ist bereits Ihre Adresse. Geben Sie die neue ein.",
  otherAccount: "Dieser Link gehört zu einem anderen Konto. Melden Sie sich zuerst dort an.",
};
