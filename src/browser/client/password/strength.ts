import { ZxcvbnFactory } from "@zxcvbn-ts/core";
import { adjacencyGraphs, dictionary } from "@zxcvbn-ts/language-common";

/** The estimate gets much slower with length, and the first 64 characters are enough to rate a password. */
const zxcvbn = new ZxcvbnFactory({ dictionary, graphs: adjacencyGraphs, maxLength: 64 });

/** zxcvbn's score, from 0 to 4. The word lists are large, so always import this module dynamically. */
export function strength(password: string, knownWords: string[]): number {
  return zxcvbn.check(password, knownWords).score;
}
