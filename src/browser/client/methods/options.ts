export interface Remember {
  /** Stay signed in after the browser closes. */
  remember?: boolean;
}

export interface Next {
  /** Where the hosted pages go afterwards. It comes back as `next` in the sign-in. */
  next?: string;
}

export interface AttemptOption {
  /** From `newAttempt`. The mail then has a code, which works only together with this. */
  attempt?: string;
}

export interface MailRequest extends Next, AttemptOption {
  email: string;
  /** A Turnstile token, where Turnstile is set up. */
  captcha?: string;
}
