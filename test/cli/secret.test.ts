import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readEnvFile } from "../../src/cli/shared/env-file.ts";
import { COMMAND, cleanUp, launch, makeProject } from "../support/command.ts";

/** Node has no pseudo-terminal. With this option, readline handles each key and echoes it, as it does in a terminal. */
const AS_TERMINAL = "--import=data:text/javascript,process.stdin.isTTY=true";

afterAll(cleanUp);

test("on a terminal the value is asked for and not shown, and Ctrl-C changes nothing", async () => {
  const cwd = await makeProject();
  const type = (input) =>
    launch(process.execPath, [AS_TERMINAL, COMMAND, "secret", "RESEND_API_KEY", "--local"], { cwd, input }).ended;
  const path = join(cwd, ".dev.vars");

  expect(await type("re_1\u0003")).toMatchObject({ code: 1, stderr: expect.stringContaining("Nothing was changed") });
  expect(existsSync(path)).toBe(false);

  const { code, stdout, stderr } = await type("re_12x\u007f3\r");
  expect(code).toBe(0);
  expect(stderr).toBe("Value of RESEND_API_KEY: \n");
  expect(readEnvFile(path)).toEqual({ RESEND_API_KEY: "re_123" });
  expect(stdout).not.toContain("re_12");
});
