import type { User } from "../../protocol/shapes.ts";

/** Initials for an avatar: from the first and last word of the name, or else the first letter of the email address. */
export function initials({ name, email }: Pick<User, "name" | "email">): string {
  const firstLetters = (text: string): string[] =>
    text.split(/\s+/).flatMap((word) => /[\p{L}\p{N}]\p{M}*/u.exec(word) ?? []);
  const [first = firstLetters(email)[0] ?? "?", ...rest] = firstLetters(name ?? "");
  return (first + (rest.at(-1) ?? "")).toUpperCase();
}
