import { UsageError } from '../../values/errors';
import { isDate, isNil } from '../../values/kinds';
import { show } from '../../values/show';
import type { Entry } from '../fact';
import { describeFigure, type Figure } from '../figures';
import { OPAQUE, sortTypeOf } from './columns';
import { ExactSum } from './exact-sum';
import { inserted, itemAtEnd, removed, type Tree } from './interval-tree';

/** Keeps one figure up to date. A member that it cannot take is an error only when the figure is read. */
export interface Accumulator {
  /** A `sign` of -1 takes a member out again. */
  add(member: Entry, sign: 1 | -1): void;
  readonly value: unknown;
}

class Count implements Accumulator {
  value = 0;

  add(_: Entry, sign: 1 | -1): void {
    this.value += sign;
  }
}

function refuse(figure: Figure, takes: string, values: unknown[]): never {
  throw new UsageError(
    `${describeFigure(figure)} takes ${takes}, but has met ${values.map((it) => show(it)).join(' and ')}.`,
  );
}

class Sum implements Accumulator {
  private readonly numbers = new ExactSum();
  private bigints = 0n;
  private numberCount = 0;
  private bigintCount = 0;
  private others: Set<Entry> | undefined = undefined;

  constructor(
    private readonly figure: Figure,
    private readonly column: number,
  ) {}

  get value(): unknown {
    const { figure, numberCount, bigintCount } = this;
    const [other] = this.others ?? [];
    if (other !== undefined) refuse(figure, 'numbers or bigints', [other.values[this.column]]);
    if (numberCount > 0 && bigintCount > 0)
      refuse(figure, 'values of one kind', [this.numbers.value, this.bigints]);
    const total = bigintCount > 0 ? this.bigints : this.numbers.value;
    if (figure.kind === 'sum') return total;
    return numberCount + bigintCount === 0 ? undefined : Number(total) / (numberCount + bigintCount);
  }

  add(member: Entry, sign: 1 | -1): void {
    const value = member.values[this.column];
    if (typeof value === 'number') {
      this.numbers.add(value, sign);
      this.numberCount += sign;
    } else if (typeof value === 'bigint') {
      this.bigints += BigInt(sign) * value;
      this.bigintCount += sign;
    } else if (!isNil(value)) this.others = toggled(this.others, member);
  }
}

/** A minimum or a maximum. Its members are sorted, so that the next one is at hand when the first goes. */
class Extreme implements Accumulator {
  private readonly trees = new Map<unknown, Tree<Entry>>();
  private unordered: Set<Entry> | undefined = undefined;

  constructor(
    private readonly figure: Figure,
    private readonly column: number,
  ) {}

  get value(): unknown {
    const { figure, column } = this;
    const [odd] = this.unordered ?? [];
    if (odd !== undefined)
      refuse(figure, 'numbers, bigints, text, valid Dates or the values of createEngine({ values })', [
        odd.values[column],
      ]);
    const side = figure.kind === 'min' ? 'left' : 'right';
    const ends = Array.from(this.trees.values(), (tree) => itemAtEnd(tree, side) as Entry);
    if (ends.length > 1)
      refuse(
        figure,
        'values of one kind',
        ends.map(({ values }) => values[column]),
      );
    const value = ends[0]?.values[column];
    // A copy, as the member's own Date may be changed in place.
    return isDate(value) ? new Date(ends[0]?.keys[column] as number) : value;
  }

  add(member: Entry, sign: 1 | -1): void {
    const [value, given] = [member.values[this.column], member.keys[this.column]];
    if (isNil(value)) return;
    if (given === undefined || given === OPAQUE) {
      this.unordered = toggled(this.unordered, member);
      return;
    }
    const key = typeof value === 'bigint' ? value : given;
    const type = isDate(value) ? Date : sortTypeOf(key);
    const [tree, { id }] = [this.trees.get(type), member.fact];
    const changed = sign > 0 ? inserted(tree, member, id, key, undefined) : removed(tree, id, key);
    if (changed === undefined) this.trees.delete(type);
    else this.trees.set(type, changed);
  }
}

function toggled(members: Set<Entry> | undefined, member: Entry): Set<Entry> {
  return members?.delete(member) ? members : (members ?? new Set<Entry>()).add(member);
}

/** `column` is where the entries of the members have the figure's path. */
export function accumulatorFor(figure: Figure, column: number): Accumulator {
  if (figure.kind === 'count') return new Count();
  return figure.kind === 'min' || figure.kind === 'max'
    ? new Extreme(figure, column)
    : new Sum(figure, column);
}
