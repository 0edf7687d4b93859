import type { FilterData } from '../../filters/data';
import type { ValueClasses } from '../../values/value-classes';
import { byTurn, inTurn, type Ordered } from '../turns';
import { buildSorter } from './build-sorter';
import { goesByKeys, valueKeysOf } from './keys';
import type { Asker, Finding, Sorter } from './sorter';

export interface Filed extends Ordered {
  readonly filters: readonly FilterData[];
  /** The last selection that found it sure to match. */
  provenIn: number;
}

/** Sorting one rule costs about as much as testing it this often. */
const COST_OF_SORTING = 100;
const UNSORTED = -1;
const NONE: readonly never[] = [];

/**
 * The rules of one class and attribute that need particular values. A sorter finds those that were there when it was
 * built. Later ones are always candidates, until testing them has cost as much as a new sorter does.
 */
export class Shelf<T extends Filed> {
  readonly members = new Map<T, number>();
  /** The sorted rules in turn, with holes for those that have gone. */
  private slots: (T | undefined)[] = [];
  private sorter: Sorter | undefined = undefined;
  private readonly unsorted = new Set<T>();
  private changes = 0;
  private waste = 0;

  constructor(private readonly values: ValueClasses) {}

  add(rule: T): void {
    if (this.members.has(rule)) return;
    this.members.set(rule, UNSORTED);
    this.unsorted.add(rule);
    this.changes++;
  }

  remove(rule: T): void {
    const slot = this.members.get(rule);
    if (slot === undefined) return;
    this.members.delete(rule);
    this.changes += this.unsorted.delete(rule) ? -1 : 1;
    if (slot !== UNSORTED) this.slots[slot] = undefined;
  }

  /** In turn. */
  select(asker: Asker): readonly T[] {
    if (this.changes > 0) this.considerSorting();
    const { slots, unsorted } = this;
    const found: Finding[] = [];
    this.sorter?.collect(asker, found);
    if (found.length === 0 && unsorted.size === 0) return NONE;
    const rules: T[] = [];
    let isInTurn = unsorted.size === 0;
    for (let i = 0, last = -1; i < found.length; i++) {
      const finding = found[i] as Finding;
      const slot = finding < 0 ? ~finding : finding;
      const rule = slots[slot];
      if (rule === undefined) continue;
      rules.push(rule);
      if (finding >= 0) rule.provenIn = asker.id;
      if (slot <= last) isInTurn = false;
      last = slot;
    }
    return isInTurn ? rules : inTurn([...rules, ...unsorted]);
  }

  private considerSorting(): void {
    const { members } = this;
    this.waste += this.changes;
    if (4 * this.changes < members.size && this.waste < COST_OF_SORTING * members.size) return;
    const rules = [...members.keys()].sort(byTurn);
    this.slots = rules;
    this.sorter = buildSorter(
      rules.flatMap((rule, slot) => {
        members.set(rule, slot);
        const isWhole = goesByKeys(rule.filters);
        return (valueKeysOf(rule.filters, this.values) ?? [[]]).map((keys) => ({ slot, keys, isWhole }));
      }),
    );
    this.unsorted.clear();
    this.changes = this.waste = 0;
  }
}
