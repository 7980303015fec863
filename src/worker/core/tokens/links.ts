import { ApiError } from "../../../protocol/api-error.ts";
import type { LinkKind } from "../../../protocol/names.ts";
import type { Service } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { pendingEmailChange } from "../../base/store/email-changes.ts";
import { type FullUser, findUserByEmail } from "../../base/store/users.ts";
import type { LinkData, TokenRef } from "./kinds.ts";
import { ownerOf } from "./one-time.ts";
import { peekToken, spendToken } from "./stubs.ts";

export interface OpenLink {
  link: LinkData;
  user: FullUser;
  /** Call it once nothing else about the request can be refused. Of many callers, one gets past it. */
  spend(): Promise<unknown>;
}

/** A link that is still good, with its user. Opening spends nothing. */
export async function openLink(service: Service, ref: TokenRef, kinds: readonly LinkKind[]): Promise<OpenLink> {
  const { AUTH_TOKENS } = service.env;
  const link = await peekToken(AUTH_TOKENS, ref, kinds);
  const holder = link.claims ? await findUserByEmail(service.env.DB, link.address) : undefined;
  const user = holder && !holder.emailVerified && !holder.suspended ? holder : await ownerOf(service, link);
  if (!(await linkApplies(service, link, user))) throw new ApiError("invalid_link");
  return { link, user, spend: () => spendToken(AUTH_TOKENS, ref, link.kind) };
}

/** Whether such a link, sent to that address, still has something to prove about this user. */
export async function linkApplies(
  { env }: Service,
  { kind, address }: Pick<LinkData, "kind" | "address">,
  user: FullUser,
): Promise<boolean> {
  if (kind === "confirm-email") return (await first(env.DB, pendingEmailChange(user)))?.email === address;
  return user.email === address && !(kind === "verify" && user.emailVerified);
}
