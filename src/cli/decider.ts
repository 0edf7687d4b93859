import type { DecimalMark } from '../data/files/numbers';
import type { Table } from '../data/tables/types';
import type { Fields } from '../values/kinds';

/** The type that the text of a fact is parsed as. With `guess`, the type is inferred from the text. */
export type InputType = 'number' | 'boolean' | 'date' | 'text' | 'guess';

export interface Input {
  /** An attribute, or a path. */
  readonly name: string;
  readonly type: InputType;
  /** Whether the facts may lack it. */
  readonly isOptional?: boolean;
  /** Whether the rules only look for it, to see if their table has been misread. */
  readonly isUnread?: boolean;
  /** The strings that the rules compare this input with. */
  readonly texts?: readonly string[];
  /** The strings that it is compared with, if they are not to correct its spelling as `texts` do. */
  readonly codes?: readonly string[];
  /** The strings at the ends of the ranges that it is compared with. */
  readonly bounds?: readonly string[];
  /** Whether text in JSON is left for the rules to read, which keeps the zone of a date and time. */
  readonly keepsJsonText?: boolean;
  /** For `guess`: whether the rules calculate with it, so that it is a number, a date, a time or a duration. */
  readonly isMeasure?: boolean;
  /** For `guess`: the inputs that it is compared with or added to, and that have to be of its kind. */
  readonly peers?: readonly string[];
}

/** Rules of any kind, as the commands use them. */
export interface Decider {
  readonly inputs: readonly Input[];
  readonly outputs: readonly string[];
  readonly tables: readonly Table<unknown>[];
  /** The decimal mark that the rules were written with. */
  readonly mark?: DecimalMark;
  /** How to read a column that no input names, if the rules may read any. */
  readonly others?: InputType;
  /** What `check` has to say of how the rules were read, beside their columns. */
  readonly notes?: () => readonly string[];
  /** The value of an integer in JSON that a number would round. By default it is a bigint. */
  largeInteger?(key: string, value: bigint): unknown;
  /** Whether a rule that gives an output matches, for rules that give null or an empty list where none does. */
  hasMatched?(facts: Fields, output: number): boolean;
  /** A value for each output, and `undefined` for one that is not decided. */
  decide(facts: Fields): readonly unknown[];
  explain(facts: Fields): string;
}
