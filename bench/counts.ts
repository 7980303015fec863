/** Counts the calls and rows that each user action needs. The bill in the docs is calculated from these counts. */
import { setTimeout as sleep } from "node:timers/promises";
import { API_PATH } from "../src/protocol/names.ts";
import { bundleCountingWorker, takeCounts } from "./cost.ts";
import { sendOrThrow } from "./http.ts";
import { makePerson } from "./people.ts";
import { check, login, signUp, startSplitkey } from "./splitkey.ts";

/** Short lifetimes, so that the run can wait for them. A session's use is recorded after a tenth of the idle time. */
const variables = { USER_LEASE_SECONDS: "1", USER_COPY_SECONDS: "10", SESSION_IDLE_SECONDS: "60" };

export async function counts(): Promise<object> {
  const splitkey = await startSplitkey(await bundleCountingWorker(), { variables });
  const table: Record<string, unknown> = {};
  async function countAction<Result>(name: string, afterMs: number, action: () => Promise<Result>): Promise<Result> {
    await sleep(afterMs);
    const result = await action();
    table[name] = await takeCounts(splitkey);
    return result;
  }

  // The labels are keys of the `--json` output. In them, "the copy" is the session's cached user.
  const registered = await countAction("register and verify", 0, () => signUp(splitkey, makePerson(0)));
  const person = await countAction("sign in", 0, () => login(splitkey, registered));
  await countAction("first check", 0, () => check(splitkey, person));
  await countAction("check from the copy", 0, () => check(splitkey, person));
  await countAction("check that records use", 6000, () => check(splitkey, person));
  await countAction("check after the copy's time", 6000, () => check(splitkey, person));
  const logout = { method: "POST", path: `${API_PATH}/logout`, headers: person.headers };
  await countAction("sign out", 0, () => sendOrThrow(splitkey.port, logout));
  console.table(table);
  return table;
}
