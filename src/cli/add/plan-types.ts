/** An automatic edit of one file. `problem` says what is wrong until the edit is made. */
export interface Edit {
  problem: string;
  path: string;
  /** The file's whole new text. */
  text: string;
  /** Only OAuth needs this edit, and OAuth is off. `add` still makes it, but `doctor` does not require it. */
  isOptional?: boolean;
}

export interface ManualStep {
  problem: string;
  /** What the user must do, and where. */
  advice: string;
  paste: string;
}

export interface Plan {
  edits: Edit[];
  manualSteps: ManualStep[];
  /** Things to know about the edits. */
  notes: string[];
}
