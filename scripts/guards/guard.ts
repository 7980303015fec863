/** A security check in the Worker: `code` is its text, and `without` is what replaces that text to disable it. */
export interface Guard {
  file: string;
  code: string;
  without: string;
  /** The file in test/worker that must then fail. */
  tests: string;
}
