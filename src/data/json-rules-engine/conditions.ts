import { deepCopy } from '../../values/contents';
import { UsageError } from '../../values/errors';
import { type Fields, isObject } from '../../values/kinds';
import { quote } from '../../values/show';
import { listOf, objectOf, stringOf } from '../json/document';
import { at, checkNesting } from '../limits';
import type { Almanac } from './almanac';
import { compilePath } from './json-path';
import { type Extensions, operatorFor } from './operators';

export type Evaluator = (almanac: Almanac) => unknown;

export interface ConditionOptions extends Extensions {
  /** The named conditions, as given to `setCondition`. */
  readonly conditions?: Readonly<Record<string, object>>;
  readonly allowUndefinedConditions?: boolean;
}

export const priorityOf = ({ priority }: Fields): number => Number.parseInt(priority as string, 10) || 1;

/** A constant, or a fact if it is an object that names one. */
export function compileOperand(operand: unknown): Evaluator {
  if (!isObject(operand) || !Object.hasOwn(operand, 'fact')) {
    const value = deepCopy(operand);
    return () => value;
  }
  const { fact, params, path } = operand as Fields;
  const [name, follow] = [stringOf('A fact', fact), path ? compilePath(stringOf('A path', path)) : undefined];
  const given = deepCopy(params);
  return (almanac) => almanac.valueOf(name, given, follow);
}

/** Compiles the conditions of json-rules-engine, with the same results in its edge cases too. */
export class Conditions {
  /** The named conditions that have been compiled, each with the depth of its nesting. */
  private readonly named = new Map<string, readonly [Evaluator, depth: number]>();
  private readonly open = new Set<string>();
  private deepest = 0;

  constructor(private readonly options: ConditionOptions) {}

  compileRoot(json: unknown, depth = 0): Evaluator {
    if (['all', 'any', 'not', 'condition'].some((key) => Object.hasOwn(objectOf('conditions', json), key)))
      return this.compile(json, depth);
    throw new UsageError('Its conditions must start with all, any, not or condition.');
  }

  private compile(json: unknown, depth: number): Evaluator {
    this.deepest = Math.max(this.deepest, depth);
    checkNesting(depth);
    const condition = objectOf('A condition', json);
    const has = (key: string): boolean => Object.hasOwn(condition, key);
    if (has('condition'))
      return this.reference(stringOf('The name of a condition', condition.condition), depth);
    if (has('any') || has('all')) return this.join(has('any') ? 'any' : 'all', condition, depth);
    if (has('not')) {
      const inner = this.compile(condition.not, depth + 1);
      return (almanac) => !inner(almanac);
    }
    const missing = ['fact', 'operator', 'value'].find((key) => !has(key));
    if (missing !== undefined) throw new UsageError(`A condition needs the key ${quote(missing)}.`);
    const test = operatorFor(stringOf('An operator', condition.operator), this.options);
    const [fact, value] = [compileOperand(condition), compileOperand(condition.value)];
    const place = `The condition on ${quote(condition.fact as string)}`;
    return (almanac) => {
      const right = value(almanac);
      const left = fact(almanac);
      return at(place, () => test(left, right));
    };
  }

  /** Conditions of one priority are all tested, and lower ones only while the result is open. An empty list is true. */
  private join(kind: 'all' | 'any', condition: Fields, depth: number): Evaluator {
    const byPriority = new Map<number, Evaluator[]>();
    const parts = listOf(kind, condition[kind]);
    for (const part of parts) {
      const evaluator = this.compile(part, depth + 1);
      const priority = priorityOf(part as Fields);
      if (byPriority.get(priority)?.push(evaluator) === undefined) byPriority.set(priority, [evaluator]);
    }
    const sets = [...byPriority].sort(([a], [b]) => b - a).map(([, evaluators]) => evaluators);
    if (parts.length === 0) return () => true;
    // A single condition at the top level only has to be truthy, and not `true`.
    if (parts.length === 1 && depth === 0) return sets[0]?.[0] as Evaluator;
    const settling = kind === 'any';
    return (almanac) => {
      for (const evaluators of sets) {
        let isSettled = false;
        for (const evaluator of evaluators) if ((evaluator(almanac) === true) === settling) isSettled = true;
        if (isSettled) return settling;
      }
      return !settling;
    };
  }

  private reference(name: string, depth: number): Evaluator {
    const { conditions = {}, allowUndefinedConditions } = this.options;
    if (!Object.hasOwn(conditions, name)) {
      if (allowUndefinedConditions) return () => false;
      throw new UsageError(`No condition ${quote(name)} exists. Give it in the option conditions.`);
    }
    if (this.open.has(name)) throw new UsageError(`The condition ${quote(name)} refers to itself.`);
    if (!this.named.has(name)) {
      const outer = this.deepest;
      this.deepest = depth;
      this.open.add(name);
      const compiled = at(`The condition ${quote(name)}`, () =>
        this.compileRoot(conditions[name], depth + 1),
      );
      this.named.set(name, [compiled, this.deepest - depth]);
      this.open.delete(name);
      this.deepest = outer;
    }
    const [evaluator, height] = this.named.get(name) as [Evaluator, number];
    this.deepest = Math.max(this.deepest, depth + height);
    checkNesting(depth + height);
    return (almanac) => {
      if (!almanac.conditionResults.has(name)) almanac.conditionResults.set(name, evaluator(almanac));
      return almanac.conditionResults.get(name);
    };
  }
}
