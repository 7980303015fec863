/** Joins the rows of each user, and rejects the users who cannot be imported. */
import { createClaims } from "./claims.ts";
import { type Part, type Place, showPlace } from "./gather.ts";
import { combine } from "./sources/source.ts";
import type { Spool } from "./spool.ts";
import { type Choices, refuse, toUser, type Verdict } from "./user.ts";

/** A user to send, or a row that is left out. */
export interface Entry extends Verdict {
  place: Place;
  address?: string;
  id?: string;
}

/**
 * An id or email address on more rows than this is a placeholder. Comparing all its rows pairwise would take too long.
 */
const MAX_RELATIVES = 100;

/** Yields the users in file order, and then the rows that belong to no user. */
export function* entries(spool: Spool<Part>, choices: Choices): Iterable<Entry> {
  const claims = createClaims();
  try {
    for (const entry of joined(spool, choices)) yield { ...entry, ...claims.withFreeParts(entry, entry.place) };
  } finally {
    claims.close();
  }
}

function* joined(spool: Spool<Part>, choices: Choices): Iterable<Entry> {
  const isTaken = new Uint8Array(spool.size());
  const ownerOf = addressOwners(spool);

  function judge(part: Part): Verdict {
    const family = relatives(spool, part);
    if (family.length > MAX_RELATIVES) return refuse(`over ${MAX_RELATIVES} rows have its id`);
    const extras = family.filter(({ role }) => role !== part.role);
    for (const { order } of extras) isTaken[order] = 1;
    if (part.problem) return refuse(part.problem);
    const spoilt = extras.find(({ problem }) => problem);
    if (spoilt) return refuse(`${spoilt.problem} (${showPlace(spoilt)})`);
    if (part.role === "extra") return refuse("it belongs to a user who is in none of the files");
    if (!part.facts.email) return refuse("it has no email address");
    if (!part.address) return refuse("it does not have a single valid email address");
    const owner = ownerOf(part);
    if (owner.order !== part.order) return refuse(`the user at ${showPlace(owner)} has the same email address`);
    const twin = family.find(({ role, address }) => role === part.role && address !== part.address);
    // If there are rows to join, it is impossible to know which user a password belongs to.
    if (twin && (twin.order < part.order || extras.length > 0)) {
      return refuse(`the user at ${showPlace(twin)} has the same id`);
    }
    const hashed = extras.find(({ facts }) => facts.password?.algorithm === "unusable");
    const facts = extras.length > 0 ? combine(part.facts, ...extras.map((extra) => extra.facts)) : part.facts;
    return toUser(part.facts.email, facts, hashed ? ` (${showPlace(hashed)})` : "", choices);
  }

  for (const isForUsers of [true, false]) {
    for (let order = 0; order < isTaken.length; order++) {
      const part = isTaken[order] ? undefined : spool.get(order);
      if (!part || (isForUsers && part.role !== "user")) continue;
      isTaken[order] = 1;
      const { file, line, number, address, ids } = part;
      yield { place: { file, line, number }, address, id: ids[0], ...judge(part) };
    }
  }
}

/** The other rows with one of this row's ids, in the order of the files. */
function relatives(spool: Spool<Part>, part: Part): Part[] {
  const found = new Map<number, Part>();
  for (const id of part.ids) {
    for (const each of spool.find(`id ${id}`, part.order)) {
      if (found.set(each.order, each).size > MAX_RELATIVES) break;
    }
  }
  return [...found.values()].sort((one, other) => one.order - other.order);
}

/**
 * If several users have the same email address, the first who verified it gets it. Anyone could have entered it
 * unverified.
 */
function addressOwners(spool: Spool<Part>): (part: Part) => Part {
  const ofPlaceholders = new Map<string | undefined, Part>();
  const isUser = (part: Part) => part.role === "user" || !relatives(spool, part).some(({ role }) => role === "user");
  const isBefore = (one: Part, other: Part) =>
    !one.facts.emailVerified === !other.facts.emailVerified ? one.order < other.order : one.facts.emailVerified;

  return (part) => {
    const known = ofPlaceholders.get(part.address);
    if (known) return known;
    let [owner, count] = [part, 0];
    for (const each of spool.find(`address ${part.address}`, part.order)) {
      count++;
      if (isBefore(each, owner) && isUser(each)) owner = each;
    }
    if (count > MAX_RELATIVES) ofPlaceholders.set(part.address, owner);
    return owner;
  };
}
