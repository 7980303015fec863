/**
 * Texts for the components that an app renders. They are separate so that an app does not download the hosted pages'
 * texts.
 */
export const components = {
  signIn: "Sign in",
  signOut: "Sign out",
  yourAccount: "Your account",
  menuOf: (email: string) => `Account menu for ${email}`,
  stillSignedIn: "That did not work, so you are still signed in. Try again.",
};
