/** Puts each user together from their rows, in the order of the files, and leaves out those who cannot go. */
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

/** Beyond this, an id is a placeholder, and comparing each of its rows with each would never end. */
const MOST_RELATIVES = 100;

export function* entries(spool: Spool<Part>, choices: Choices): Iterable<Entry> {
  /** The other rows with one of this row's ids, in the order of the files. */
  function relatives(part: Part): Part[] {
    const found = new Map<number, Part>();
    for (const id of part.ids) {
      for (const each of spool.find(`id ${id}`)) {
        if (each.order !== part.order) found.set(each.order, each);
        if (found.size > MOST_RELATIVES) break;
      }
    }
    return [...found.values()].sort((one, other) => one.order - other.order);
  }
  const isUser = (part: Part): boolean =>
    part.role === "user" || (part.role === "either" && !relatives(part).some(({ role }) => role === "user"));

  const ownersOfCommon = new Map<string | undefined, Part>();

  /** Of the users with one address, the first who had verified it. Anyone could have typed it in. */
  function ownerOf(part: Part): Part {
    const known = ownersOfCommon.get(part.address);
    if (known) return known;
    let [owner, count]: [Part | undefined, number] = [undefined, 0];
    for (const each of spool.find(`address ${part.address}`)) {
      count++;
      const isBetter = each.facts.emailVerified || !owner?.facts.emailVerified;
      if (isBetter && (each.order === part.order || isUser(each))) owner = each;
    }
    if (count > MOST_RELATIVES) ownersOfCommon.set(part.address, owner ?? part);
    return owner ?? part;
  }

  function entryOf(part: Part): Verdict {
    const family = relatives(part);
    const extras = family.filter(({ role }) => role !== part.role);
    const spoilt = [part, ...extras].find(({ problem }) => problem);
    if (spoilt) return refuse(spoilt === part ? `${part.problem}` : `${spoilt.problem} (${showPlace(spoilt)})`);
    if (!part.facts.email) return refuse("it has no email address");
    if (!part.address) return refuse("its email address is not one plain address");
    if (family.length > MOST_RELATIVES) return refuse(`over ${MOST_RELATIVES} rows have its id`);
    const owner = ownerOf(part);
    if (owner.order !== part.order) return refuse(`the user at ${showPlace(owner)} has the same address`);
    // With rows to join, there is no telling whose password is whose.
    const twin = family.find(
      (each) =>
        each.role === part.role && each.address !== part.address && (each.order < part.order || extras.length > 0),
    );
    if (twin) return refuse(`the user at ${showPlace(twin)} has the same id`);
    const from = extras.find(({ facts }) => facts.password?.algorithm === "unusable");
    const facts = combine(part.facts, ...extras.map((extra) => extra.facts));
    return toUser(part.facts.email, facts, from ? ` (${showPlace(from)})` : "", choices);
  }

  for (const part of spool.all()) {
    const { file, line, number, address, ids } = part;
    const known = { place: { file, line, number }, address, id: ids[0] };
    if (isUser(part)) yield { ...known, ...entryOf(part) };
    else if (part.role === "extra" && relatives(part).every(({ role }) => role === "extra")) {
      yield { ...known, ...refuse(part.problem ?? "it belongs to a user who is in none of the files") };
    }
  }
}
