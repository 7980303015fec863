/** What one part of the wiring needs. `fault` says what is wrong until it is done. */
export interface Edit {
  fault: string;
  path: string;
  /** The file's whole new text. */
  text: string;
  /** Only OAuth needs it, and that is off. `add` makes it all the same, and `doctor` does not ask for it. */
  isAhead?: boolean;
}

export interface ByHand {
  fault: string;
  /** Where, and why it is not done for the person. */
  advice: string;
  paste: string;
}

export interface Plan {
  edits: Edit[];
  byHand: ByHand[];
  /** Things to know about the edits. */
  notes: string[];
}
