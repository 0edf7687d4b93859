import { UsageError } from '../../values/errors';
import { show, showKey } from '../../values/show';
import { Dates } from '../files/dates';
import { withoutMarks } from '../files/footnotes';
import { type Kind, kindOfValue, type Test, type Value, valuesIn } from './tests';
import type { CellKind, TableColumn } from './types';

const WORDS = { number: 'numbers', text: 'text', date: 'dates', boolean: 'true or false', nil: 'nil' };
const ISO = new Dates();

/** The one kind that the values of a column have, beside nil. */
export function summaryOf(kinds: Iterable<Kind | undefined>): TableColumn['kind'] {
  const [first = 'any', second] = [...new Set(kinds)].filter((kind) => kind !== 'nil' && kind !== undefined);
  return second === undefined ? first : 'mixed';
}

/** The kinds of value that the cells of one column test for. */
export class Kinds {
  readonly named = new Set<Value>();
  private readonly kinds = new Set<Kind | undefined>();
  /** The numbers that the cells name as text, as 7 for '007'. */
  private readonly numerals = new Set<number>();

  constructor(
    private readonly name: string,
    tests: Iterable<Test>,
    /** The kind that the options give the column. */
    private readonly given?: CellKind,
  ) {
    if (given !== undefined) this.kinds.add(given);
    for (const { items } of tests) for (const value of items.flatMap(valuesIn)) this.named.add(value);
    for (const value of this.named) {
      if (value === null) continue;
      this.kinds.add(kindOfValue(value));
      if (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value)) this.numerals.add(Number(value));
    }
  }

  has(kind: Kind): boolean {
    return this.kinds.has(kind);
  }

  /** Refuses a value of the wrong kind, which would miss every cell and silently get the answer of a catch-all row. */
  verify(value: unknown): void {
    const { kinds } = this;
    const kind = kindOfValue(value);
    if (typeof value === 'string') this.refuseMark(value);
    if (kind === 'nil' || kinds.size === 0 || (kinds.size === 1 && kinds.has(kind))) return;
    // A column of text takes other values too, which match none of its cells. Among dates, a number is a slip.
    const isOpen = kinds.has('text') && this.given === undefined && !(kind === 'number' && kinds.has('date'));
    if ((kinds.has(kind) || (isOpen && kind !== undefined)) && !this.hasLookalike(value)) return;
    const wanted = [...kinds].map((it) => WORDS[it as Kind]).join(' and ');
    throw new UsageError(
      `${showKey(this.name)} is ${show(value)}, but the table compares it with ${wanted}.`,
    );
  }

  /** A fact from a workbook may be `gold¹`, where a cell names `gold`. */
  private refuseMark(text: string): void {
    const plain = withoutMarks(text);
    if (!plain || this.named.has(text) || !this.named.has(plain)) return;
    throw new UsageError(
      `${showKey(this.name)} is ${show(text)}, which may be ${show(plain)} with a footnote mark. Take the mark out, or give that text a row.`,
    );
  }

  /** Whether the cells name a value only as another kind, as '7' for 7. */
  private hasLookalike(value: unknown): boolean {
    const { named } = this;
    if (named.has(value as Value)) return false;
    if (typeof value === 'number') return this.numerals.has(value);
    if (typeof value === 'boolean') return named.has(String(value));
    if (value === 'true' || value === 'false') return named.has(value === 'true');
    return String(Number(value)) === value && named.has(Number(value));
  }

  /** A cell keeps an integer past 2^53 as text. Otherwise the nearest number serves, unless a cell names that one. */
  private fromBigInt(value: bigint): number | string {
    const nearest = Number(value);
    if (Number.isSafeInteger(nearest)) return nearest;
    if (this.named.has(String(value)) || !this.kinds.has('number')) return String(value);
    if (!this.named.has(nearest) || BigInt(nearest) === value) return nearest;
    throw new UsageError(
      `${showKey(this.name)} is ${value}, which a number cannot tell from the table's ${nearest}.`,
    );
  }

  /** A date may come as ISO text, as it does in JSON. */
  adapt(value: unknown): unknown {
    const isIso = typeof value === 'string' && this.kinds.has('date') && /^\d{4}-/.test(value);
    const adapted =
      typeof value === 'bigint' ? this.fromBigInt(value) : (isIso && ISO.read(value)?.date) || value;
    this.verify(adapted);
    return adapted;
  }
}
