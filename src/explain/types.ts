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

/**
 * What {@link Engine.explain} returns. It holds values as short text, so it survives `JSON.stringify`.
 *
 * `String(explanation)` prints it. The rules that match come first, in the order in which they would run. The
 * others follow, nearest first, with rules about another class or attribute last. After ten misses, each gets
 * only one line.
 *
 * @example
 * orders.when({ total: gt(100) }).do(() => {});
 * const explanation: Explanation = engine.explain(order);
 * explanation.rules.map(({ matches }) => matches); // => [false]
 */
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

/**
 * What {@link Engine.trace} returns. It holds values as short text, so it survives `JSON.stringify`.
 *
 * `String(trace)` prints it as a tree. A conclusion appears beneath the write that it follows from, and is
 * marked `withdrawn` if it has stopped holding. Inserting and retracting a fact are steps too, and a join
 * shows the facts of its match.
 *
 * @example
 * orders.require({ total: gte(0) });
 * const trace: Trace = engine.trace(() => { order.total = -1; });
 * trace.error instanceof ValidationError; // => true
 */
export interface Trace {
  /** What the traced function did itself. */
  readonly steps: readonly Step[];
  /** What the traced function threw, as text. */
  readonly failure?: string;
  /** What it threw, as it was. */
  readonly error: unknown;
  /**
   * The chain of writes that led to the value of an attribute or a path, first cause first. It includes the
   * earlier writes of a pass that let a later rule match. `String(...)` prints it.
   */
  why(object: object, attribute: string | symbol): readonly Cause[];
}

/**
 * What {@link Engine.why} returns. It is plain data, and `String(why)` prints it as a tree.
 *
 * @example
 * orders.when({ total: gt(100) }).conclude({ discount: 10 }, { name: 'bulk' });
 * const why: Why = engine.why(order, 'discount');
 * why.lost.map(({ rule }) => rule); // => ['bulk']
 */
export interface Why extends Reason {
  /** The same tree as a Mermaid flowchart. */
  toMermaid(): string;
}
