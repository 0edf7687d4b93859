import type { Attribute, Occurrence } from '../../filters/change';
import { identityOf } from '../../values/identity';
import { type Fields, isDate } from '../../values/kinds';
import { isPlainName, noteName, type Reader, readerOf } from '../../values/paths';

export type Question = 'value' | 'previous' | 'state';

export const AN_ARRAY: unique symbol = Symbol('an array');
const NOT_A_NUMBER = Symbol('NaN');

/** A value as the index files it, such that `===` compares two of them. */
export function answerFor(value: unknown): unknown {
  if (typeof value !== 'object') return Number.isNaN(value) ? NOT_A_NUMBER : value;
  if (value === null) return undefined;
  if (Array.isArray(value)) return AN_ARRAY;
  return isDate(value) ? answerFor(value.getTime()) : identityOf(value);
}

/** Reads one of the values that rules need. Rules share it, so that a selection asks only once. */
export class Probe {
  /** The selection that asked last, and where that keeps the answer. */
  askedIn = 0;
  slot = 0;
  private readonly read: Reader | undefined;
  private readonly isAttribute: boolean;

  constructor(
    /** The same for all probes that ask one thing. */
    readonly id: Attribute,
    private readonly question: Question,
    /** The attribute or path that a `state` question is about. */
    readonly name: Attribute,
  ) {
    this.isAttribute = question === 'state' && isPlainName(name);
    this.read = question === 'state' && !this.isAttribute ? readerOf(name) : undefined;
  }

  valueIn(occurrence: Occurrence): unknown {
    if (this.isAttribute) {
      noteName(occurrence.state, this.name);
      return (occurrence.state as Fields)[this.name];
    }
    if (this.read !== undefined) return this.read(occurrence.state);
    return this.question === 'value' ? occurrence.value : occurrence.previous;
  }
}

const MAX_SHARED = 1000;
const shared = new Map<Attribute, Probe>();

export function probeFor(question: Question, name: Attribute): Probe {
  if (shared.size > MAX_SHARED) shared.clear();
  const id = typeof name === 'symbol' ? name : `${question} ${name}`;
  const probe = shared.get(id) ?? new Probe(id, question, name);
  shared.set(id, probe);
  return probe;
}
