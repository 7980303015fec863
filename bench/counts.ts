/** The calls and rows of each thing that a person does, from which the bill is worked out. */
import { setTimeout as sleep } from "node:timers/promises";
import { API_PATH } from "../src/protocol/names.ts";
import { bundleCounting, countsOf } from "./cost.ts";
import { demand } from "./http.ts";
import { personNumbered } from "./people.ts";
import { check, login, signUp, startSplitkey } from "./splitkey.ts";

/** Short enough to wait for: use is recorded after a tenth of the idle time. */
const variables = { USER_LEASE_SECONDS: "1", USER_COPY_SECONDS: "10", SESSION_IDLE_SECONDS: "60" };

export async function counts(): Promise<object> {
  const splitkey = await startSplitkey(await bundleCounting(), { variables });
  const table: Record<string, unknown> = {};
  async function counted<Result>(name: string, afterMs: number, act: () => Promise<Result>): Promise<Result> {
    await sleep(afterMs);
    const result = await act();
    table[name] = await countsOf(splitkey);
    return result;
  }

  const registered = await counted("register and verify", 0, () => signUp(splitkey, personNumbered(0)));
  const person = await counted("sign in", 0, () => login(splitkey, registered));
  await counted("first check", 0, () => check(splitkey, person));
  await counted("check from the copy", 0, () => check(splitkey, person));
  await counted("check that records use", 6000, () => check(splitkey, person));
  await counted("check after the copy's time", 6000, () => check(splitkey, person));
  const logout = { method: "POST", path: `${API_PATH}/logout`, headers: person.headers };
  await counted("sign out", 0, () => demand(splitkey.port, logout));
  console.table(table);
  return table;
}
