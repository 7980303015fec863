/** Creating an organisation, and choosing its name and slug. */

import { v7 as uuidv7 } from "uuid";
import { ApiError } from "../../../protocol/api-error.ts";
import type { Org } from "../../../protocol/shapes.ts";
import { canonicalSlug, slugOf } from "../../../protocol/slug.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Actor, Service } from "../../base/service.ts";
import { first, type Statement, sql } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import { retryOnConflict } from "../../core/users/commit.ts";
import { addMember } from "./membership.ts";
import { insertOrg } from "./store.ts";

interface UnusedSlug {
  slug: string;
  /** Records the slug as used. It aborts the transaction if another request has used the slug in the meantime. */
  reserve: Statement;
}

/** The organisation and its first owner commit in one transaction. */
export function createOrg(
  c: Actor,
  owner: UserRecord,
  name: string,
  requestedSlug: string | null | undefined,
): Promise<Org> {
  return retryOnConflict(async () => {
    const { slug, reserve } = await (requestedSlug ? requireUnusedSlug(c, requestedSlug) : generateSlug(c, name));
    const org = { id: uuidv7(), slug, name };
    await addMember(c, org, owner, "owner", {
      writes: [reserve, insertOrg(org)],
      events: [{ type: "org_created", reason: name, orgId: org.id }],
      jobs: webhookJobs(c, "org.created", org),
    });
    return org;
  });
}

export function requireName(name: string | null | undefined): string {
  if (name) return name;
  throw new ApiError("invalid_request", { field: "name", message: "Give the organisation a name." });
}

export async function requireUnusedSlug(service: Service, slug: string): Promise<UnusedSlug> {
  const unused = await checkSlug(service, slug);
  if (!unused) throw new ApiError("slug_taken", { field: "slug" });
  return unused;
}

/** Derives a slug from the name. If that slug has been used, six random hex digits are appended. */
async function generateSlug(service: Service, name: string): Promise<UnusedSlug> {
  const fromName = canonicalSlug(slugOf(name));
  let unused = fromName ? await checkSlug(service, fromName) : undefined;
  unused ??= await checkSlug(service, `${fromName ?? "org"}-${crypto.randomUUID().slice(0, 6)}`);
  if (!unused) throw new ApiError("conflict");
  return unused;
}

/**
 * Returns undefined if any organisation has ever had this slug. A slug is never reused, because an app's links or rows
 * may still refer to the organisation that had it.
 */
async function checkSlug({ env }: Service, slug: string): Promise<UnusedSlug | undefined> {
  const digest = await sha256(slug);
  if (await first(env.DB, sql`SELECT 1 FROM used_slugs WHERE digest = ${digest}`)) return undefined;
  return { slug, reserve: sql`INSERT INTO used_slugs (digest) VALUES (${digest})` };
}
