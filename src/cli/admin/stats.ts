import { Stats } from "../../protocol/admin-shapes.ts";
import { Misuse } from "../shared/failure.ts";
import { readOptions } from "../shared/options.ts";
import { printJson, printSection } from "../shared/print.ts";
import { connect } from "./api.ts";

const OPTIONS = { url: { type: "string" }, json: { type: "boolean" }, days: { type: "string" } } as const;
const MAX_DAYS = 366;

export async function run(args: string[]): Promise<void> {
  const { url, json, days } = readOptions(args, OPTIONS).values;
  if (days !== undefined && !(/^[1-9]\d*$/.test(days) && Number(days) <= MAX_DAYS)) {
    throw new Misuse(`--days takes a whole number from 1 to ${MAX_DAYS}, not "${days}".`);
  }
  const stats = await connect(url)("GET", "/stats", Stats, { days });
  if (json) return printJson(stats);

  const counts = ["signups", "logins", "failures"] as const;
  const totals = counts.map((count) => stats.days.reduce((total, day) => total + day[count], 0));
  console.log(`Users: ${stats.users}`);
  printSection(
    ["DAY", "SIGN-UPS", "SIGN-INS", "FAILURES"],
    [...stats.days.map((day) => [day.day, ...counts.map((count) => day[count])]), ["Total", ...totals]],
  );
  printSection(
    ["METHOD", "SIGN-INS"],
    stats.methods.map(({ method, logins }) => [method, logins]),
  );
}
