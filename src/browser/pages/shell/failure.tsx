import { describeError } from "./errors.ts";
import { Note, Screen, show } from "./screen.tsx";
import { t } from "./texts.ts";

/** Replaces the whole page with an error message and a reload button. */
export function showFailure(error: unknown): void {
  show(
    <Screen title={t.pages.failedTitle}>
      <Note kind="error">{describeError(error).message}</Note>
      <button type="button" class="button primary" onClick={() => location.reload()}>
        {t.pages.tryAgain}
      </button>
    </Screen>,
  );
}
