import { useLayoutEffect, useState } from "hono/jsx/dom";
import { useAction } from "../form/action.ts";
import { Button } from "../form/button.tsx";
import { Note } from "../shell/screen.tsx";
import { accessTexts } from "../shell/texts.ts";

/** Longer than the gap in a double click. */
const CLICK_DELAY_MS = 600;

/** Allow and Deny. While one is under way, the other does nothing. */
export function ConsentButtons({ answer }: { answer(allow: boolean): Promise<unknown> }) {
  const { busy, problem, run } = useAction();
  const [chosen, setChosen] = useState<boolean | undefined>(undefined);
  const isSettled = useClickDelay();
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
        <Button look="primary" busy={busy && chosen} inactive={!isSettled} onClick={choose(true)}>
          {accessTexts.allow}
        </Button>
      </div>
    </>
  );
}

/**
 * Whether the person has had this page before them for a moment. Another site can ask for a double click, and close its
 * window after the first, so that the second lands here. No header against framing stops that.
 */
function useClickDelay(): boolean {
  const [isSettled, setSettled] = useState(false);
  useLayoutEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    function restart(): void {
      clearTimeout(timer);
      setSettled(false);
      timer = setTimeout(() => setSettled(true), CLICK_DELAY_MS);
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
  return isSettled;
}
