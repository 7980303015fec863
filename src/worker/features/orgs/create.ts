import { v7 as uuidv7 } from "uuid";
import { ApiError } from "../../../protocol/api-error.ts";
import type { Org } from "../../../protocol/shapes.ts";
import type { Actor } from "../../base/service.ts";
import { sql } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import { retryOnConflict } from "../../core/users/commit.ts";
import { addMember } from "./membership.ts";
import { requireFree, slugFor } from "./slugs.ts";

export function requireName(name: string | null | undefined): string {
  if (name) return name;
  throw new ApiError("invalid_request", { field: "name", message: "Give the organisation a name." });
}

/** The organisation and its first owner commit together. */
export function createOrg(c: Actor, owner: UserRecord, name: string, wanted: string | null | undefined): Promise<Org> {
  return retryOnConflict(async () => {
    const { slug, take } = await (wanted ? requireFree(c, wanted) : slugFor(c, name));
    const org = { id: uuidv7(), slug, name };
    await addMember(c, org, owner, "owner", {
      writes: [
        take,
        sql`INSERT INTO orgs (id, slug, name, created_at) VALUES (${org.id}, ${slug}, ${name}, ${Date.now()})`,
      ],
      events: [{ type: "org_created", reason: name, orgId: org.id }],
      jobs: webhookJobs(c, "org.created", org),
    });
    return org;
  });
}
