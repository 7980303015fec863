#!/usr/bin/env node
import { HELP, OVERVIEW } from "./help.ts";
import { runCommand, UsageError } from "./shared/errors.ts";
import { version } from "./shared/package.ts";

/** Loaded on demand: `dev` and `deploy` need a newer Node than the rest, and take longer to load. */
const COMMANDS: Record<keyof typeof HELP, () => Promise<{ run(args: string[]): Promise<void> }>> = {
  add: () => import("./add/command.ts"),
  init: () => import("./init/command.ts"),
  dev: () => import("./dev/command.ts"),
  deploy: () => import("./deploy/command.ts"),
  doctor: () => import("./doctor/command.ts"),
  users: () => import("./admin/users.ts"),
  orgs: () => import("./admin/orgs.ts"),
  stats: () => import("./admin/stats.ts"),
  events: () => import("./admin/events.ts"),
  clients: () => import("./admin/clients.ts"),
  "signing-keys": () => import("./admin/signing-keys.ts"),
  import: () => import("./import/command.ts"),
  backup: () => import("./backup/backup.ts"),
  restore: () => import("./backup/restore.ts"),
  secret: () => import("./secret.ts"),
  logs: () => import("./logs.ts"),
  wrangler: () => import("./wrangler.ts"),
};

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

await runCommand(async () => {
  const [name, ...args] = process.argv.slice(2);
  if (!name) throw new UsageError(OVERVIEW);
  if (["--help", "-h", "help"].includes(name)) return console.log(OVERVIEW);
  if (name === "--version") return console.log(version);
  if (!Object.hasOwn(COMMANDS, name)) throw new UsageError(`There is no command "${name}".\n\n${OVERVIEW}`);
  const command = name as keyof typeof COMMANDS;
  const ownArgs = command === "wrangler" ? args.slice(0, 1) : args;
  if (ownArgs.includes("--help") || ownArgs.includes("-h")) return console.log(HELP[command]);
  await (await COMMANDS[command]()).run(args);
});
