import type { Attribute } from '../../filters/change';
import type { ValueKey } from './keys';
import type { Probe } from './probe';

/** One way in which the rule in a slot can match. */
export interface Entry {
  readonly slot: number;
  readonly keys: readonly ValueKey[];
}

/** The entries that have a key for one probe. */
export interface Column {
  readonly probe: Probe;
  readonly keys: Map<Entry, ValueKey>;
}

/** Knows the change that rules are being selected for. */
export interface Asker {
  ask(probe: Probe): unknown;
  /** All attributes of the object, unless there are more than `limit`. */
  attributeNames(limit: number): Attribute[] | undefined;
}

/** Finds the slots of the rules that the values of a change leave as candidates. It never changes. */
export interface Sorter {
  collect(asker: Asker, found: number[]): void;
}
