import type { Reason } from '../conclusions/reason';
// Values appear here as short text, so that all of this survives JSON.stringify and holds no live data.

/** One condition that did not hold. */
export interface Failure {
  /** The filter as it was written. */
  readonly filter: string;
  /** What was looked at: an attribute or path of the object, or a part of the change. */
  readonly subject: string;
  readonly expected: string;
  readonly actual: string;
  /** Whether the rule is about another class or attribute altogether. */
  readonly isFar: boolean;
}

export interface RuleExplanation {
  readonly name: string;
  /** The rule's own filters, as they were written. */
  readonly filters: string;
  readonly matches: boolean;
  /** What fails in the groups around it, and then in its own filters. */
  readonly failures: readonly Failure[];
  /** How many of its own conditions hold. */
  readonly held: number;
  /** The rules of a group. */
  readonly rules?: readonly RuleExplanation[];
}

/** How each rule stands to an object or a change. `String(explanation)` prints it. */
export interface Explanation {
  readonly subject: string;
  /** In the order that they would run. */
  readonly rules: readonly RuleExplanation[];
}

export interface FiredRule {
  readonly name: string;
  readonly filters: string;
  /** What its handler wrote or applied. */
  readonly steps: readonly Step[];
  /** For a rule that joins facts: those of the match, by slot. */
  readonly facts?: Readonly<Record<string, string>>;
  readonly calledOver?: boolean;
  readonly threw?: boolean;
  /** Whether it is a conclusion that has stopped holding. */
  readonly isWithdrawn?: boolean;
}

/** A write, a call of `apply`, the coming or going of a fact, or a deadline, whose `value` is its time. */
export interface Step {
  /** `merged`: written over, or cancelled out, before it was announced. `plain`: made to an unwatched object. */
  readonly kind: 'change' | 'merged' | 'quiet' | 'plain' | 'apply' | 'insert' | 'retract' | 'time';
  readonly object: string;
  readonly path: string;
  readonly previous: string;
  readonly value: string;
  readonly added?: string;
  readonly removed?: string;
  readonly fired: readonly FiredRule[];
  /** The error for which it was rolled back. */
  readonly undoneBy?: string;
}

/** A step in the chain that led to a value, and the rule that made it, unless your own code did. */
export interface Cause extends Omit<Step, 'fired'> {
  readonly rule?: string;
  readonly filters?: string;
  readonly facts?: FiredRule['facts'];
  readonly isWithdrawn?: boolean;
}

/** What caused what. `String(trace)` prints it. */
export interface Trace {
  /** What the traced function did itself. */
  readonly steps: readonly Step[];
  /** What the traced function threw, as text. */
  readonly failure?: string;
  /** What it threw, as it was. */
  readonly error: unknown;
  /** The chain that led to the value of an attribute or path, from its first cause on. `String(...)` prints it. */
  why(object: object, attribute: string | symbol): readonly Cause[];
}

/** Why an attribute has its value. `String(why)` prints it. */
export interface Why extends Reason {
  /** The same tree as a Mermaid flowchart. */
  toMermaid(): string;
}
