import { type AddressInfo, createServer } from "node:net";
import { CliError, UsageError } from "../shared/errors.ts";

/** Returns the requested port, or the first free one from `defaultPort` upwards. "0" requests any free port. */
export async function choosePort(requested: string | undefined, defaultPort: number): Promise<number> {
  if (requested === undefined) {
    for (let port = defaultPort; port < defaultPort + 20; port++) if (await tryPort(port)) return port;
    return choosePort("0", defaultPort);
  }
  if (!/^\d+$/.test(requested) || Number(requested) > 65535)
    throw new UsageError(`--port takes 0 to 65535, not "${requested}".`);
  const port = await tryPort(Number(requested));
  if (!port) throw new CliError(`Port ${requested} is in use or not allowed. Choose another with --port.`);
  return port;
}

function tryPort(port: number): Promise<number | undefined> {
  return new Promise((resolve) => {
    const server = createServer().on("error", () => resolve(undefined));
    server.listen(port, "127.0.0.1", () => {
      const boundPort = (server.address() as AddressInfo).port;
      server.close(() => resolve(boundPort));
    });
  });
}
