import type { Attribute } from '../../filters/change';
import type { ValueKey } from './keys';
import type { Probe } from './probe';

/** One way in which the rule in a slot can match. */
export interface Entry {
  readonly slot: number;
  /** Those that are left to test. */
  readonly keys: readonly ValueKey[];
  /** Whether the rule needs nothing else. */
  readonly isWhole: boolean;
}

/** The slot of a rule that is sure to match, or `~slot` for one that has yet to pass its own test. */
export type Finding = number;

export function findingFor({ slot, keys, isWhole }: Entry, isTested: (key: ValueKey) => boolean): Finding {
  return isWhole && keys.every(isTested) ? slot : ~slot;
}

/** The entries that have a key for one probe. */
export interface Column {
  readonly probe: Probe;
  readonly keys: Map<Entry, ValueKey>;
}

/** Knows the change that rules are being selected for. */
export interface Asker {
  readonly id: number;
  ask(probe: Probe): unknown;
  /** All attributes of the object, unless there are more than `limit`. */
  attributeNames(limit: number): Attribute[] | undefined;
}

/** Finds the slots of the rules that the values of a change leave as candidates. It never changes. */
export interface Sorter {
  collect(asker: Asker, found: Finding[]): void;
}
