import type { Attribute, Occurrence } from '../../filters/change';
import { compileRegex } from '../../filters/match-pattern';
import { prototypesOf } from '../../values/kinds';
import { inTurn } from '../turns';
import type { Branch } from './branch';
import { FEW } from './build-sorter';
import type { KindKey } from './keys';
import type { Filed, Shelf } from './shelf';

/** The rules that may match a change. */
export interface Candidates<T> {
  /** In turn. */
  readonly rules: readonly T[];
  /** Whether one of them is known to match. The others have to pass their own test, in their turn. */
  vouchesFor(rule: T): boolean;
  /** Whether a handler has changed an attribute that they were chosen by. */
  isOutdated(): boolean;
}

export interface Planned extends Filed {
  /** Whether the class and the attribute of a change settle whether it matches. */
  readonly goesByKind: boolean;
  matches(occurrence: Occurrence): boolean;
}

/** Drops the rules that go by kind and do not match, so that a pass need not test the others. */
export function settleByKind<T extends Planned>(rules: readonly T[], occurrence: Occurrence): T[] {
  return rules.filter((rule) => !rule.goesByKind || rule.matches(occurrence));
}

/** What is left of the tree once the class and the attribute are known. It is worked out once. */
export class Plan<T extends Planned> implements Candidates<T> {
  readonly prototype: object | null;
  readonly attribute: Attribute | undefined;
  /** The rules that need no particular value, or are too few to sort by it. */
  readonly rules: readonly T[];
  readonly shelves: readonly Shelf<T>[];
  readonly isEmpty: boolean;

  constructor(root: Branch<T>, occurrence: Occurrence) {
    this.prototype = occurrence.prototype;
    this.attribute = occurrence.attribute;
    const reached = [root];
    for (const { forks } of reached) {
      for (const [question, branches] of forks ?? []) {
        for (const answer of this.answersTo(question, branches.keys()))
          if (branches.has(answer)) reached.push(branches.get(answer) as Branch<T>);
      }
    }
    const unsorted = ({ plain, shelf }: Branch<T>): T[] => [
      ...(plain ?? []),
      ...(shelf !== undefined && shelf.members.size <= FEW ? shelf.members.keys() : []),
    ];
    this.rules = settleByKind(inTurn(reached.flatMap(unsorted)), occurrence);
    this.shelves = reached.flatMap(({ shelf }) =>
      shelf !== undefined && shelf.members.size > FEW ? shelf : [],
    );
    this.isEmpty = this.rules.length + this.shelves.length === 0;
  }

  vouchesFor(rule: T): boolean {
    return rule.goesByKind;
  }

  isOutdated(): boolean {
    return false;
  }

  private answersTo(question: KindKey['question'], needed: Iterable<unknown>): unknown[] {
    const { attribute, prototype } = this;
    if (question === 'attribute') return [attribute];
    if (question === 'regex') return [...needed].filter((regex) => compileRegex(regex as RegExp)(attribute));
    return prototype === null ? [] : [prototype, ...prototypesOf(prototype)];
  }
}
