import type { FilterData } from '../filters/data';
import { compileChain, type Match } from '../filters/match-filter';
import { ValueClasses } from '../values/value-classes';
import { ChangeEvent } from '../watch/change-event';
import { type Indexed, RuleIndex } from './index/rule-index';

const NO_VALUES = /* @__PURE__ */ new ValueClasses();
const NO_PATH: readonly unknown[] = [];

function subjectOf(
  state: object,
  prototype: object | null = null,
  values: ValueClasses = NO_VALUES,
): ChangeEvent {
  return new ChangeEvent(state, state, prototype, NO_PATH, undefined, undefined, values);
}

/** Compiles filters about a class and a state into a test of an object. */
export function testOf(filters: readonly FilterData[], values?: ValueClasses): (state: object) => boolean {
  const matches = compileChain(filters);
  return (state) => matches(subjectOf(state, null, values));
}

class Findable<T> implements Indexed {
  readonly priority = 0;
  readonly turn = 0;
  readonly goesByKind = false;
  provenIn = 0;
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

/**
 * Finds the items whose filters match an object, through a rule index. Table rows and the slots of joins are such
 * items.
 */
export class Finder<T> {
  private readonly index: RuleIndex<Findable<T>>;
  private count = 0;

  constructor(private readonly values: ValueClasses = NO_VALUES) {
    this.index = new RuleIndex(values);
  }

  /** Adds an item, and returns the function that removes it. */
  add(item: T, filters: readonly FilterData[]): () => void {
    const findable = new Findable(item, this.count++, filters);
    this.index.add(findable);
    return () => this.index.remove(findable);
  }

  /** The first items that match, in the order that they were added. Filters on a class need the prototype. */
  find(state: object, limit: number, prototype?: object | null): T[] {
    const subject = subjectOf(state, prototype, this.values);
    const found: T[] = [];
    const selection = this.index.select(subject);
    for (const candidate of selection.rules) {
      const isMatch = selection.vouchesFor(candidate) || candidate.matches(subject);
      if (isMatch && found.push(candidate.item) === limit) break;
    }
    return found;
  }
}
