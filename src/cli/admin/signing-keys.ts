import { Success } from "../../protocol/shapes.ts";
import { HELP } from "../help.ts";
import { Misuse } from "../shared/failure.ts";
import { readOptions } from "../shared/options.ts";
import { printJson } from "../shared/print.ts";
import { connectTo } from "./api.ts";

const OPTIONS = { url: { type: "string" }, json: { type: "boolean" }, withdraw: { type: "boolean" } } as const;

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(args, OPTIONS, 1);
  if (positionals[0] !== "rotate") throw new Misuse(HELP["signing-keys"]);
  const { url, json, withdraw = false } = values;
  const api = await connectTo("oauth", url);
  const reply = await api("POST", "/signing-keys/rotate", Success, {}, JSON.stringify({ withdraw }));
  if (json) return printJson(reply);
  console.log(
    withdraw
      ? "A new key signs, and the earlier ones are withdrawn. A client that has cached one trusts it until it looks again."
      : "A new key signs. The one before it stays published for 7 days.",
  );
}
