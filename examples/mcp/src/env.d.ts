// In a project of your own, `wrangler types` writes this.
declare namespace Cloudflare {
  interface Env {
    MCP_URL: string;
  }
}
