import type { FilterData } from '../filters/data';
import { compileChain, type Match } from '../filters/match-filter';
import { ValueClasses } from '../values/value-classes';
import { Signal } from '../watch/signal';
import { type Indexed, RuleIndex } from './index/rule-index';

const NO_VALUES = /* @__PURE__ */ new ValueClasses();
const NO_PATH: readonly unknown[] = [];

const subjectOf = (state: object): Signal =>
  new Signal(state, state, null, NO_PATH, undefined, undefined, NO_VALUES);

/** Some filters about a state, as a test of plain data. */
export function testOf(filters: readonly FilterData[]): (state: object) => boolean {
  const matches = compileChain(filters);
  return (state) => matches(subjectOf(state));
}

class Findable<T> implements Indexed {
  readonly priority = 0;
  readonly turn = 0;
  readonly goesByKind = false;
  private compiled: Match | undefined = undefined;

  constructor(
    readonly item: T,
    readonly id: number,
    readonly filters: readonly FilterData[],
  ) {}

  get matches(): Match {
    this.compiled ??= compileChain(this.filters);
    return this.compiled;
  }
}

/** The index and the matcher of rules, for other things that have filters about a state. */
export class Finder<T> {
  private readonly index = new RuleIndex<Findable<T>>(NO_VALUES);

  constructor(items: readonly T[], filtersOf: (item: T) => readonly FilterData[]) {
    items.forEach((item, i) => void this.index.add(new Findable(item, i, filtersOf(item))));
  }

  /** The first items that match, in their order. */
  find(state: object, limit: number): T[] {
    const subject = subjectOf(state);
    const found: T[] = [];
    for (const candidate of this.index.select(subject).rules) {
      if (candidate.matches(subject) && found.push(candidate.item) === limit) break;
    }
    return found;
  }
}
