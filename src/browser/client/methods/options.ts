export interface Remember {
  /** Stay signed in after the browser closes. */
  remember?: boolean;
}

export interface Next {
  /** The URL that the hosted pages redirect to afterwards. It is returned as `next` in the sign-in result. */
  next?: string;
}

export interface AttemptOption {
  /** A value from `newAttempt`. The email then contains a code, which works only together with this value. */
  attempt?: string;
}

export interface MailRequest extends Next, AttemptOption {
  email: string;
  /** A Turnstile token, if Turnstile is configured. */
  captcha?: string;
}
