import type * as english from "../en/client.ts";

export const clientErrors: typeof english.clientErrors = {
  network: "Der Anmeldedienst ist nicht erreichbar. Prüfen Sie Ihre Verbindung und versuchen Sie es erneut.",
  unexpected_reply: "Der Anmeldedienst hat unverständlich geantwortet. Versuchen Sie es gleich noch einmal.",
  password_too_short: "Verwenden Sie mindestens {minLength} Zeichen.",
  password_too_common: "Dieses Passwort ist zu leicht zu erraten. Nehmen Sie ein paar Wörter ohne Zusammenhang.",
  password_breached: "Dieses Passwort ist aus einem Datenleck bekannt. Wählen Sie ein anderes.",
  unsafe_parameters:
    "Der Anmeldedienst verlangt unsichere Passwort-Einstellungen, daher wurde nichts gesendet. Informieren Sie den Betreiber.",
  no_webassembly:
    "Passwörter brauchen WebAssembly, das in diesem Browser aus ist. Schalten Sie es ein oder melden Sie sich anders an.",
  hash_failed:
    "Dieses Gerät konnte das Passwort nicht verarbeiten. Schließen Sie andere Tabs oder melden Sie sich anders an.",
  passkey_cancelled: "Es wurde kein Passkey verwendet. Versuchen Sie es erneut oder wählen Sie einen anderen Weg.",
  passkey_exists: "Dieses Gerät hat schon einen Passkey für Ihr Konto.",
  passkey_unsupported:
    "Passkeys funktionieren in diesem Browser oder unter dieser Adresse nicht. Wählen Sie einen anderen Weg.",
  storage_unavailable: "Dieser Browser sperrt den Speicher für diese Website. Erlauben Sie ihn und melden Sie sich an.",
};
