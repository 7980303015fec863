// In your own project, `wrangler types` generates these types.
declare namespace Cloudflare {
  interface Env {
    MCP_URL: string;
  }
}
