/** Measures how fast `splitkey import` fills an empty Splitkey, and how much memory the CLI needs. */

import { execFileSync, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { appendFileSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { packageRoot } from "../src/cli/shared/package.ts";
import { ADMIN_TOKEN } from "./bearer-tokens.ts";
import type { Plan } from "./load.ts";
import { round } from "./report.ts";
import { bundle, CONFIG, stopRuntimes } from "./runtime.ts";
import { startSplitkey } from "./splitkey.ts";

const ROWS_PER_WRITE = 10_000;
/** Makes the CLI's process print its peak memory and its CPU time when it exits. */
const REPORT_USAGE = "data:text/javascript,process.on('exit',()=>console.log(JSON.stringify(process.resourceUsage())))";

export async function importUsers(plan: Plan): Promise<object> {
  const script = await bundle(CONFIG);
  const results: Record<string, object> = {};
  // `--quick` sets `plan.seconds` to 1, and skips the larger import.
  for (const users of plan.seconds > 1 ? [100_000, 1_000_000] : [100_000]) {
    const folder = mkdtempSync(join(tmpdir(), "splitkey-bench-"));
    try {
      results[users.toLocaleString("en")] = await measure(script, writeExport(folder, users), users);
    } finally {
      await stopRuntimes();
      rmSync(folder, { recursive: true, force: true });
    }
  }
  console.table(results);
  return results;
}

async function measure(script: string, files: string[], users: number): Promise<object> {
  const variables = { ADMIN_TOKEN, IMPORTED_PASSWORDS: "true" };
  const { port, miniflare, process: runtime } = await startSplitkey(script, { variables });
  const command = [join(packageRoot, "dist/cli/main.js"), "import", ...files, "--from=better-auth", "--json"];
  const start = performance.now();
  const child = spawn(process.execPath, [`--import=${REPORT_USAGE}`, ...command, `--url=http://127.0.0.1:${port}`], {
    env: { ...process.env, ADMIN_TOKEN },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [output] = await Promise.all([text(child.stdout), once(child, "close")]);
  const seconds = (performance.now() - start) / 1000;

  const db = await miniflare.getD1Database("DB");
  const { results, meta } = await db.prepare("SELECT count(verifier) AS stored FROM users").all();
  const stored = results[0]?.stored;
  if (child.exitCode !== 0 || stored !== users) throw new Error(`${stored} of ${users} users have their password.`);
  const usage: NodeJS.ResourceUsage = JSON.parse(output.trim().split("\n").at(-1) ?? "");
  return {
    "export MB": round(files.reduce((sum, file) => sum + statSync(file).size, 0) / 1e6, 0),
    seconds: round(seconds),
    "users a second": round(users / seconds, 0),
    "command's CPU s": round((usage.userCPUTime + usage.systemCPUTime) / 1e6, 0),
    "runtime's CPU s": cpuSeconds(runtime.pid),
    "peak MB": round((usage.maxRSS * 1024) / 1e6, 0),
    "database MB": round(meta.size_after / 1e6, 0),
  };
}

/** Returns the CPU time of a process. On a shared machine, it varies less than the elapsed time. */
function cpuSeconds(pid: number | undefined): number {
  const time = execFileSync("ps", ["-o", "time=", "-p", `${pid}`], { encoding: "utf8" });
  return time.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0);
}

/**
 * Writes Better Auth's two tables, which the CLI must join. Ids and email addresses are unsorted, and the accounts are
 * in reverse order. Every user has a password, and every fifth user also has a linked Google account.
 */
function writeExport(folder: string, users: number): string[] {
  const digest = (algorithm: string, number: number) => createHash(algorithm).update(`${number}`).digest("hex");
  const timestamps = "2024-01-15T10:30:00.000Z,2024-01-15T10:30:00.000Z";
  function userRow(number: number): string {
    const id = digest("md5", number);
    return `${id},Person ${number},${id.slice(-6)}.${number}@example.com,1,,${timestamps}\n`;
  }
  function accountRows(index: number): string {
    const number = users - 1 - index;
    const id = digest("md5", number);
    const google = number % 5 === 0 ? `g${id},${BigInt(`0x1${id.slice(0, 17)}`)},google,${id},,${timestamps}\n` : "";
    return `c${id},${id},credential,${id},${id}:${digest("sha512", number)},${timestamps}\n${google}`;
  }
  function write(name: string, header: string, line: (number: number) => string): string {
    const file = join(folder, name);
    appendFileSync(file, `${header},createdAt,updatedAt\n`);
    for (let from = 0; from < users; from += ROWS_PER_WRITE) {
      appendFileSync(file, Array.from({ length: ROWS_PER_WRITE }, (_, index) => line(from + index)).join(""));
    }
    return file;
  }
  return [
    write("user.csv", "id,name,email,emailVerified,image", userRow),
    write("account.csv", "id,accountId,providerId,userId,password", accountRows),
  ];
}
