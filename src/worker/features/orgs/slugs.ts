import { ApiError } from "../../../protocol/api-error.ts";
import { canonicalSlug, slugOf } from "../../../protocol/slug.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { first, type Statement, sql } from "../../base/store/database.ts";

export interface FreeSlug {
  slug: string;
  /** Aborts its batch if the slug was used meanwhile. */
  take: Statement;
}

/** A slug is never used again: an app's links, or its rows, may still name the organisation that had it. */
async function ifFree({ env }: Service, slug: string): Promise<FreeSlug | undefined> {
  const digest = await sha256(slug);
  if (await first(env.DB, sql`SELECT 1 FROM used_slugs WHERE digest = ${digest}`)) return undefined;
  return { slug, take: sql`INSERT INTO used_slugs (digest) VALUES (${digest})` };
}

export async function requireFree(service: Service, slug: string): Promise<FreeSlug> {
  return (await ifFree(service, slug)) ?? Promise.reject(new ApiError("slug_taken", { field: "slug" }));
}

/** The name's own if that is free, and otherwise one with six random digits of hex. */
export async function slugFor(service: Service, name: string): Promise<FreeSlug> {
  const plain = canonicalSlug(slugOf(name));
  const free =
    (plain && (await ifFree(service, plain))) ||
    (await ifFree(service, `${plain ?? "org"}-${crypto.randomUUID().slice(0, 6)}`));
  return free ?? Promise.reject(new ApiError("conflict"));
}
