import { type Config, createClient } from "../../client/index.ts";

export const client = createClient();

/** The public settings. They are loaded before any page is rendered. */
export let config: Config;

export async function loadConfig(): Promise<void> {
  config = await client.config();
}
