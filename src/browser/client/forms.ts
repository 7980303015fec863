import { KEY_FIELD } from "../../protocol/names.ts";
import type { KeyStore } from "./key.ts";

type Submitter = Element | null;

/** Puts the key into the forms that post to `ours`, and into no others. Returns a function that stops it. */
export function protectForms(ours: ReadonlySet<string>, keys: KeyStore): () => void {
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

  /** The `formdata` event does not name the button, whose `formaction` and `formmethod` win over the form's. */
  function mayReceiveKey(form: HTMLFormElement): boolean {
    if (Element.prototype.hasAttribute.call(form, "data-no-key")) return false;
    if (submission?.target !== form) {
      // A script is reading the form, and may send it as any of its buttons would.
      const buttons = [...document.querySelectorAll<HTMLButtonElement>("[formaction], [formmethod]")];
      return [null, ...buttons.filter((button) => button.form === form)].every((button) =>
        postsToTrustedOrigin(form, button),
      );
    }
    const { submitter, defaultPrevented, eventPhase } = submission;
    // A handler can still call `form.submit()`, which ignores the button.
    const isBrowsers = !defaultPrevented && eventPhase === Event.NONE;
    if (isBrowsers) submission = undefined;
    return postsToTrustedOrigin(form, submitter) && (isBrowsers || postsToTrustedOrigin(form, null));
  }

  function postsToTrustedOrigin(form: HTMLFormElement, submitter: Submitter): boolean {
    if (effectiveAttribute(form, submitter, "method").toLowerCase() !== "post") return false;
    try {
      return ours.has(new URL(effectiveAttribute(form, submitter, "action") || location.href, document.baseURI).origin);
    } catch {
      return false;
    }
  }

  // Capturing, so that no handler can hide an event by stopping it.
  const stop = new AbortController();
  const options = { capture: true, signal: stop.signal };
  globalThis.addEventListener?.("submit", onSubmit, options);
  globalThis.addEventListener?.("formdata", onFormData, options);
  return () => stop.abort();
}

/** A field named "action" or "method" hides the form's member of that name, and so would one named "getAttribute". */
function effectiveAttribute(form: HTMLFormElement, submitter: Submitter, name: "action" | "method"): string {
  return submitter?.getAttribute(`form${name}`) ?? Element.prototype.getAttribute.call(form, name) ?? "";
}
