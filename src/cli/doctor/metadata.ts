import * as z from "zod/mini";
import { issuerUrl, METADATA_PATHS } from "../../protocol/oauth.ts";
import type { Reply } from "../shared/http.ts";

const Metadata = z.object({ issuer: z.string() });

/**
 * Different clients use different metadata paths. Describes the problem if any path does not describe this Splitkey.
 */
export async function findMetadataProblem(
  get: (path: string) => Promise<Reply>,
  publicUrl: string,
): Promise<string | undefined> {
  const problems: string[] = [];
  for (const path of METADATA_PATHS) {
    const { status, body } = await get(path);
    if (status !== 200) problems.push(`${path} answers ${status}.`);
    else if (Metadata.safeParse(body).data?.issuer !== issuerUrl(publicUrl))
      problems.push(`${path} does not answer with Splitkey's metadata.`);
  }
  if (problems.length === 0) return undefined;
  const byApp =
    "The app must forward these paths, and list them in assets.run_worker_first: `npx splitkey add` does both.";
  const byRoute =
    "If Splitkey has its own route, it needs one for each path: `npx splitkey deploy --dry-run` prints them.";
  return `${problems.join(" ")} OAuth clients look there. ${byApp} ${byRoute}`;
}
