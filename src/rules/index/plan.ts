import type { Attribute, Occurrence } from '../../filters/change';
import { compileRegex } from '../../filters/match-pattern';
import { prototypesOf } from '../../values/kinds';
import { inTurn } from '../turns';
import { FEW } from './decision-tree';
import type { Indexed } from './indexed';
import type { KindKey } from './keys';
import type { KindNode } from './kind-tree';
import type { ValueIndex } from './value-index';

/** The rules that may match a change. */
export interface Candidates<T> {
  /** In firing order. */
  readonly rules: readonly T[];
  /** Whether the index has proved that a candidate matches. Any other must pass its own test before it fires. */
  vouchesFor(rule: T): boolean;
  /**
   * Call this after a handler has run. Returns the same candidates, or new ones if a value that selected them has
   * changed.
   */
  renew(): Candidates<T>;
}

/** Candidates that were chosen by class and attribute alone, so no write can outdate them. */
class RuleList<T extends Indexed> implements Candidates<T> {
  constructor(readonly rules: readonly T[]) {}

  vouchesFor(rule: T): boolean {
    return rule.goesByKind;
  }

  renew(): this {
    return this;
  }
}

/** The cached result of walking the kind tree for one class and one attribute. */
export class Plan<T extends Indexed> {
  readonly prototype: object | null;
  readonly attribute: Attribute | undefined;
  /** The rules that constrain no value, or are too few to be worth a lookup. */
  readonly unindexed: Candidates<T>;
  readonly valueIndexes: readonly ValueIndex<T>[];
  readonly size: number;
  private all: Candidates<T> | undefined = undefined;

  constructor(root: KindNode<T>, occurrence: Occurrence) {
    this.prototype = occurrence.prototype;
    this.attribute = occurrence.attribute;
    const reached = [root];
    for (const { children } of reached) {
      for (const [by, byValue] of children ?? []) {
        for (const key of this.keysToFollow(by, byValue.keys()))
          if (byValue.has(key)) reached.push(byValue.get(key) as KindNode<T>);
      }
    }
    const unindexedIn = ({ unindexed, valueIndex }: KindNode<T>): T[] => [
      ...(unindexed ?? []),
      ...(valueIndex !== undefined && valueIndex.members.size <= FEW ? valueIndex.members.keys() : []),
    ];
    const mayMatch = (rule: T): boolean => !rule.goesByKind || rule.matches(occurrence);
    this.unindexed = new RuleList(inTurn(reached.flatMap(unindexedIn)).filter(mayMatch));
    this.valueIndexes = reached.flatMap(({ valueIndex }) =>
      valueIndex !== undefined && valueIndex.members.size > FEW ? valueIndex : [],
    );
    this.size = this.valueIndexes.reduce(
      (sum, { members }) => sum + members.size,
      this.unindexed.rules.length,
    );
  }

  /** Every rule of the plan, with no lookup by value. */
  everyRule(): Candidates<T> {
    const { valueIndexes, unindexed } = this;
    this.all ??= new RuleList(
      inTurn([...unindexed.rules, ...valueIndexes.flatMap(({ members }) => [...members.keys()])]),
    );
    return this.all;
  }

  private keysToFollow(by: KindKey['by'], needed: Iterable<unknown>): unknown[] {
    const { attribute, prototype } = this;
    if (by === 'attribute') return [attribute];
    if (by === 'regex') return [...needed].filter((regex) => compileRegex(regex as RegExp)(attribute));
    return prototype === null ? [] : [prototype, ...prototypesOf(prototype)];
  }
}
