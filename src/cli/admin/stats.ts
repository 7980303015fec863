import { MAX_STATS_DAYS } from "../../protocol/admin-routes.ts";
import { UsageError } from "../shared/errors.ts";
import { readOptions } from "../shared/options.ts";
import { printJson, printSection } from "../shared/print.ts";
import { connect } from "./api.ts";

const OPTIONS = { url: { type: "string" }, json: { type: "boolean" }, days: { type: "string" } } as const;

export async function run(args: string[]): Promise<void> {
  const { url, json, days } = readOptions(args, OPTIONS).values;
  if (days !== undefined && !(/^[1-9]\d*$/.test(days) && Number(days) <= MAX_STATS_DAYS)) {
    throw new UsageError(`--days takes a whole number from 1 to ${MAX_STATS_DAYS}, not "${days}".`);
  }
  const stats = await connect(url).stats({ days: days ? Number(days) : undefined });
  if (json) return printJson(stats);

  const fields = ["signups", "logins", "failures"] as const;
  const totals = fields.map((field) => stats.days.reduce((total, day) => total + day[field], 0));
  console.log(`Users: ${stats.users}`);
  printSection(
    ["DAY", "SIGN-UPS", "SIGN-INS", "FAILURES"],
    [...stats.days.map((day) => [day.day, ...fields.map((field) => day[field])]), ["Total", ...totals]],
  );
  printSection(
    ["METHOD", "SIGN-INS"],
    stats.methods.map(({ method, logins }) => [method, logins]),
  );
}
