import type { Attribute, Occurrence } from '../filters/change';
import { prototypesOf } from '../values/kinds';
import { type Branch, inTurn, type Ordered } from './branch';

/** The rules that may match a change. */
export interface Candidates<T> {
  /** In turn. */
  readonly rules: readonly T[];
  /** Whether a handler has changed an attribute that they were chosen by. */
  isOutdated(): boolean;
}

export interface Planned extends Ordered {
  /** Whether the class and the attribute of a change settle whether it matches. */
  readonly goesByKind: boolean;
  readonly matches: (occurrence: Occurrence) => boolean;
}

/** Drops the rules that go by kind and do not match, so that a pass need not test the others. */
export function settleByKind<T extends Planned>(rules: readonly T[], occurrence: Occurrence): T[] {
  return rules.filter((rule) => !rule.goesByKind || rule.matches(occurrence));
}

/** What is left of the decision tree once the class and the attribute are known. It is worked out once. */
export class Plan<T extends Planned> implements Candidates<T> {
  readonly prototype: object | null;
  readonly attribute: Attribute | undefined;
  /** The rules that need no particular value. */
  readonly rules: readonly T[];
  /** The branches that ask about values. */
  readonly branches: readonly Branch<T>[];

  constructor(root: Branch<T>, occurrence: Occurrence) {
    this.prototype = occurrence.prototype;
    this.attribute = occurrence.attribute;
    const reached = [root];
    for (const { kindForks } of reached) {
      for (const { question, branches } of kindForks?.values() ?? []) {
        const answers =
          question === 'class'
            ? this.prototypes()
            : question === 'regex'
              ? this.regexesAmong(branches.keys())
              : [this.attribute];
        for (const answer of answers)
          if (branches.has(answer)) reached.push(branches.get(answer) as Branch<T>);
      }
    }
    this.rules = settleByKind(inTurn(reached.flatMap(({ rules }) => rules ?? [])), occurrence);
    this.branches = reached.filter(({ valueKeys }) => valueKeys > 0);
  }

  isOutdated(): boolean {
    return false;
  }

  private prototypes(): object[] {
    return this.prototype === null ? [] : [this.prototype, ...prototypesOf(this.prototype)];
  }

  /** Regexes are filed as their text. */
  private regexesAmong(texts: Iterable<unknown>): string[] {
    const { attribute } = this;
    if (typeof attribute !== 'string') return [];
    return [...(texts as Iterable<string>)].filter((text) => {
      const end = text.lastIndexOf('/');
      return new RegExp(text.slice(1, end), text.slice(end + 1)).test(attribute);
    });
  }
}
