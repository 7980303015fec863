import { KEY_FIELD } from "../../protocol/names.ts";
import type { KeyStore } from "./key.ts";

type Submitter = Element | null;

/**
 * Adds the key to forms that post to a trusted origin, and to no others. Returns a function that turns this off again.
 */
export function protectForms(trustedOrigins: ReadonlySet<string>, keys: KeyStore): () => void {
  let submission: SubmitEvent | undefined;

  function onSubmit(event: SubmitEvent): void {
    submission = event;
    setTimeout(() => {
      if (submission === event) submission = undefined;
    });
  }

  function onFormData({ target: form, formData }: FormDataEvent): void {
    const key = keys.get();
    if (key && form instanceof HTMLFormElement && mayReceiveKey(form)) formData.set(KEY_FIELD, key);
  }

  /**
   * The `formdata` event does not say which button was used, but a button's `formaction` and `formmethod` override the
   * form's attributes.
   */
  function mayReceiveKey(form: HTMLFormElement): boolean {
    if (Element.prototype.hasAttribute.call(form, "data-no-key")) return false;
    if (submission?.target !== form) {
      // A script is reading the form and could send it to the target of any button, so all targets must be trusted.
      const buttons = [...document.querySelectorAll<HTMLButtonElement>("[formaction], [formmethod]")];
      return [null, ...buttons.filter((button) => button.form === form)].every((button) =>
        postsToTrustedOrigin(form, button),
      );
    }
    const { submitter, defaultPrevented, eventPhase } = submission;
    // A submit handler can still call `form.submit()`, which ignores the button's attributes.
    const isNativeSubmit = !defaultPrevented && eventPhase === Event.NONE;
    if (isNativeSubmit) submission = undefined;
    return postsToTrustedOrigin(form, submitter) && (isNativeSubmit || postsToTrustedOrigin(form, null));
  }

  function postsToTrustedOrigin(form: HTMLFormElement, submitter: Submitter): boolean {
    if (effectiveAttribute(form, submitter, "method").toLowerCase() !== "post") return false;
    try {
      return trustedOrigins.has(
        new URL(effectiveAttribute(form, submitter, "action") || location.href, document.baseURI).origin,
      );
    } catch {
      return false;
    }
  }

  // Listen in the capture phase, so that no handler can hide an event with `stopPropagation`.
  const stop = new AbortController();
  const options = { capture: true, signal: stop.signal };
  globalThis.addEventListener?.("submit", onSubmit, options);
  globalThis.addEventListener?.("formdata", onFormData, options);
  return () => stop.abort();
}

/**
 * Reads the form's action or method, or the button's override. It goes through `Element.prototype`, because a field
 * named "action", "method" or "getAttribute" shadows the form's property of that name.
 */
function effectiveAttribute(form: HTMLFormElement, submitter: Submitter, name: "action" | "method"): string {
  return submitter?.getAttribute(`form${name}`) ?? Element.prototype.getAttribute.call(form, name) ?? "";
}
