/** A line of the Worker that refuses something, and what it reads with that taken out. */
export interface Guard {
  file: string;
  code: string;
  without: string;
  /** The file in test/worker that must notice. */
  tests: string;
}
