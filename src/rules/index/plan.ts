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
  /** Themselves, or others if a handler has changed an attribute that they were chosen by. */
  renew(): Candidates<T>;
}

export interface Planned extends Filed {
  /** Whether the class and the attribute of a change settle whether it matches. */
  readonly goesByKind: boolean;
  matches(occurrence: Occurrence): boolean;
}

/** Rules that no value has chosen. Those that go by kind are known to match. */
class Unsorted<T extends Planned> implements Candidates<T> {
  constructor(readonly rules: readonly T[]) {}

  vouchesFor(rule: T): boolean {
    return rule.goesByKind;
  }

  renew(): this {
    return this;
  }
}

/** What is left of the tree once the class and the attribute are known. It is worked out once. */
export class Plan<T extends Planned> {
  readonly prototype: object | null;
  readonly attribute: Attribute | undefined;
  /** The rules that need no particular value, or are too few to sort by it. */
  readonly unsorted: Candidates<T>;
  readonly shelves: readonly Shelf<T>[];
  readonly size: number;
  private whole: Candidates<T> | undefined = undefined;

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
    const mayMatch = (rule: T): boolean => !rule.goesByKind || rule.matches(occurrence);
    this.unsorted = new Unsorted(inTurn(reached.flatMap(unsorted)).filter(mayMatch));
    this.shelves = reached.flatMap(({ shelf }) =>
      shelf !== undefined && shelf.members.size > FEW ? shelf : [],
    );
    this.size = this.shelves.reduce((sum, { members }) => sum + members.size, this.unsorted.rules.length);
  }

  /** All of its rules, whatever values they need. */
  everyRule(): Candidates<T> {
    const { shelves, unsorted } = this;
    this.whole ??= new Unsorted(
      inTurn([...unsorted.rules, ...shelves.flatMap(({ members }) => [...members.keys()])]),
    );
    return this.whole;
  }

  private answersTo(question: KindKey['question'], needed: Iterable<unknown>): unknown[] {
    const { attribute, prototype } = this;
    if (question === 'attribute') return [attribute];
    if (question === 'regex') return [...needed].filter((regex) => compileRegex(regex as RegExp)(attribute));
    return prototype === null ? [] : [prototype, ...prototypesOf(prototype)];
  }
}
