import { useLayoutEffect, useState } from "hono/jsx/dom";
import { useAction } from "../form/action.ts";
import { Button } from "../form/button.tsx";
import { Note } from "../shell/screen.tsx";
import { accessTexts } from "../shell/texts.ts";

/** Longer than the time between the two clicks of a double click. */
const CLICK_DELAY_MS = 600;

/** The Allow and Deny buttons. While one request is running, the other button does nothing. */
export function ConsentButtons({ answer }: { answer(allow: boolean): Promise<unknown> }) {
  const { busy, problem, run } = useAction();
  const [chosen, setChosen] = useState<boolean | undefined>(undefined);
  const isReady = useClickDelay();
  const choose = (allow: boolean) => (): Promise<void> =>
    run(() => {
      setChosen(allow);
      return answer(allow);
    });
  return (
    <>
      {problem && <Note kind="error">{problem.message}</Note>}
      <div class="answers">
        <Button busy={busy && !chosen} onClick={choose(false)}>
          {accessTexts.deny}
        </Button>
        <Button look="primary" busy={busy && chosen} inactive={!isReady} onClick={choose(true)}>
          {accessTexts.allow}
        </Button>
      </div>
    </>
  );
}

/**
 * Returns true once the page has been in front for a moment. This prevents double-clickjacking: another site asks for a
 * double click and closes its window after the first click, so that the second lands on Allow. Headers that forbid
 * framing do not stop this.
 */
function useClickDelay(): boolean {
  const [isReady, setReady] = useState(false);
  useLayoutEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    function restart(): void {
      clearTimeout(timer);
      setReady(false);
      timer = setTimeout(() => setReady(true), CLICK_DELAY_MS);
    }
    restart();
    addEventListener("focus", restart);
    document.addEventListener("visibilitychange", restart);
    return () => {
      clearTimeout(timer);
      removeEventListener("focus", restart);
      document.removeEventListener("visibilitychange", restart);
    };
  }, []);
  return isReady;
}
