/** Messages for errors that occur in the client itself, by error code. */
export const clientErrors = {
  network: "The sign-in service could not be reached. Check your connection and try again.",
  unexpected_reply: "The sign-in service gave an unexpected answer. Try again in a moment.",
  password_too_short: "Use at least {minLength} characters.",
  password_too_common: "This password is too easy to guess. Try a few unrelated words.",
  password_breached: "This password is known from a data breach. Choose another.",
  unsafe_parameters: "The sign-in service asked for unsafe password settings, so nothing was sent. Tell its operator.",
  no_webassembly: "Passwords need WebAssembly, which is off in this browser. Turn it on, or sign in another way.",
  hash_failed: "This device could not process the password. Close other tabs and try again, or sign in another way.",
  passkey_cancelled: "No passkey was used. Try again, or choose another way.",
  passkey_exists: "This device already has a passkey for your account.",
  passkey_unsupported: "Passkeys do not work in this browser or at this address. Choose another way.",
  storage_unavailable: "This browser blocks storage for this site. Allow it, then sign in.",
};
