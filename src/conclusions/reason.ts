/** A conclusion that does not give an attribute its value. */
export interface Loser {
  readonly rule: string;
  /** What it would have concluded, unless a function works that out. */
  readonly value?: string;
  /** Whether it holds too, and lost only by its turn. */
  readonly holds: boolean;
  /** What stands in its way, in words. */
  readonly unmet: readonly string[];
}

/** One value, and what supports it. */
export interface Reason {
  /** From the object that was asked about. */
  readonly path: string;
  readonly value: string;
  /** The conclusion that holds. Without one, this is a value that was given. */
  readonly rule?: string;
  /** When that conclusion holds, in words. */
  readonly condition?: string;
  /** The value that it would have without any conclusion. */
  readonly base?: string;
  /** What the conclusion read. */
  readonly because: readonly Reason[];
  readonly lost: readonly Loser[];
  /** Whether its reasons are given elsewhere in the tree. */
  readonly isRepeat?: boolean;
}
