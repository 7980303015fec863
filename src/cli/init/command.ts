import { CliError } from "../shared/errors.ts";
import { AUTH_FOLDER, findAppConfigIn } from "../shared/locate.ts";
import { readOptions } from "../shared/options.ts";
import { setUp } from "./set-up.ts";

export async function run(args: string[]): Promise<void> {
  readOptions(args, {});
  const folder = [".", AUTH_FOLDER].find((candidate) => !findAppConfigIn(candidate));
  if (!folder) throw new CliError("This folder and ./auth each hold another Worker. Run this in a new subfolder.");
  const { start } = setUp(folder);

  console.log(`\nNext: ${folder === "." ? "" : `cd ${folder} && `}${start}`);
  const option = `${start === "npm start" ? "-- " : ""}--var PUBLIC_URL:http://localhost:3000`;
  if (folder !== ".") console.log(`To serve it through your app, add your app's URL: ${start} ${option}`);
  console.log(
    "In an app's folder, `npx splitkey add` also connects the app to Splitkey, so that one command runs both.",
  );
}
