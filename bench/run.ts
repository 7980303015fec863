import { parseArgs } from "node:util";
import { compare } from "./compare.ts";
import { counts } from "./counts.ts";
import { cpu } from "./cpu.ts";
import { cron } from "./cron.ts";
import { hash } from "./hash.ts";
import { importUsers } from "./import.ts";
import type { Plan } from "./load.ts";
import { operate } from "./operate.ts";
import { stopRuntimes } from "./runtime.ts";
import { scale } from "./scale.ts";
import { size } from "./size.ts";
import { soak } from "./soak.ts";
import { teams } from "./teams.ts";

const routed = (plan: Plan): Promise<object> => compare(plan, { routed: true });
const COMMANDS: Record<string, (plan: Plan) => Promise<object>> = {
  compare,
  routed,
  hash,
  cpu,
  cron,
  size,
  scale,
  soak,
  counts,
  teams,
  operate,
  import: importUsers,
};
const USAGE = `Usage: npm run bench -- [${Object.keys(COMMANDS).join("|")}] [--quick] [--json]`;

const flag = { type: "boolean" } as const;
const { values, positionals } = parseArgs({
  options: { quick: flag, json: flag },
  allowPositionals: true,
  strict: false,
});
const { quick, json, ...unknown } = values;
const [name = "compare", ...extra] = positionals;
const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
if (!command || extra.length > 0 || Object.keys(unknown).length > 0) {
  console.error(USAGE);
  process.exit(2);
}

const plan = quick ? { rounds: 7, seconds: 1, pauses: 5 } : { rounds: 15, seconds: 2, pauses: 15 };
const result = await command(plan).finally(stopRuntimes);
if (json) console.log(JSON.stringify(result));
