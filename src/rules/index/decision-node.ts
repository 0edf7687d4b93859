import type { Attribute } from '../../filters/change';
import type { Feature } from './feature';
import type { Constraint } from './keys';

/** One term of a rule in disjunctive normal form: constraints that must all hold. */
export interface Term {
  /** The position of the rule in its value index. */
  readonly position: number;
  /** The constraints that no node above has tested. */
  readonly constraints: readonly Constraint[];
  /** Whether the rule is sure to match if the constraints hold. */
  readonly isComplete: boolean;
}

/** The position of a rule that is sure to match, or `~position` for one that has yet to pass its own test. */
export type Hit = number;

export function hitFor(
  { position, constraints, isComplete }: Term,
  isTested: (constraint: Constraint) => boolean,
): Hit {
  return isComplete && constraints.every(isTested) ? position : ~position;
}

/** The terms that constrain one feature, each with its constraint. */
export interface Column {
  readonly feature: Feature;
  readonly constraints: Map<Term, Constraint>;
}

/** The change that is being looked up, as a decision tree reads it. */
export interface Sample {
  readonly id: number;
  /** The normalized value of a feature. */
  read(feature: Feature): unknown;
  /** All attribute names of the object, or `undefined` if it is known to have had more than `limit`. */
  attributeNames(limit: number): Attribute[] | undefined;
}

/** A node of a decision tree, which adds a hit for each rule that may match a sample. Nodes are immutable. */
export interface DecisionNode {
  collect(sample: Sample, result: Hit[]): void;
}
