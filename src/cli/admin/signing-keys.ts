import { HELP } from "../help.ts";
import { UsageError } from "../shared/errors.ts";
import { readOptions } from "../shared/options.ts";
import { printJson } from "../shared/print.ts";
import { connectToFeature } from "./api.ts";

const OPTIONS = { url: { type: "string" }, json: { type: "boolean" }, withdraw: { type: "boolean" } } as const;

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(args, OPTIONS, 1);
  if (positionals[0] !== "rotate") throw new UsageError(HELP["signing-keys"]);
  const { url, json, withdraw = false } = values;
  const api = await connectToFeature("oauth", url);
  await api.rotateSigningKey({ withdraw });
  if (json) return printJson({ success: true });
  console.log(
    withdraw
      ? "Splitkey now signs with a new key, and the earlier keys are withdrawn. A client that has cached one of them trusts it until it fetches the keys again."
      : "Splitkey now signs with a new key. The previous key stays published for 7 days.",
  );
}
