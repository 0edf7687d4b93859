import { deepCopy } from '../../values/contents';
import { UsageError } from '../../values/errors';
import type { Fields } from '../../values/kinds';
import { quote, show } from '../../values/show';
import { listOf, objectOf, stringOf } from '../json/document';
import { at, checkNesting } from '../limits';
import { compileOperand } from './operands';
import { type Extensions, operatorFor } from './operators';
import { abandon, after, allOf, type Pending, received } from './pending';
import { referenceOf } from './reference';
import { isFactInstance, type Outcome, type Run, type RunOptions } from './run';
import { refuseSlips } from './slips';

export interface Condition {
  readonly kind: 'all' | 'any' | 'not' | 'reference' | 'comparison';
  /** Its keys as they were written, but for that which holds its parts. */
  readonly written: Fields;
  readonly priority: number;
  /** The conditions within it, or the one that it refers to. */
  readonly parts: readonly Condition[];
  readonly evaluate: (run: Run) => Pending<Outcome>;
}

export interface ConditionOptions extends Extensions, RunOptions {
  /** The named conditions, as given to `setCondition`. */
  readonly conditions?: Readonly<Record<string, object>>;
  /** Takes a named condition that is not given as false, instead of throwing. */
  readonly allowUndefinedConditions?: boolean;
}

const JOINS = ['any', 'all', 'not'] as const;
const COMPARISON_KEYS = ['fact', 'operator', 'value', 'path', 'params', 'priority', 'name'];

export function priorityOf({ priority }: Fields): number {
  const rank = Number.parseInt((priority || 1) as string, 10);
  if (Number.isNaN(rank)) throw new UsageError(`A priority must be a number, but is ${show(priority)}.`);
  return rank;
}

/** Compiles the conditions of json-rules-engine, with the same results in its edge cases too. */
export class Conditions {
  /** The named conditions that have been compiled, each with the depth of its nesting. */
  private readonly named = new Map<string, readonly [Condition, depth: number]>();
  private readonly open = new Set<string>();
  private deepest = 0;

  constructor(private readonly options: ConditionOptions) {}

  compileRoot(json: unknown, depth = 0): Condition {
    const keys = [...JOINS, 'condition'];
    const condition = objectOf('conditions', json);
    if (keys.some((key) => Object.hasOwn(condition, key))) return this.compile(json, depth);
    refuseSlips(condition, keys);
    throw new UsageError('Its conditions must start with all, any, not or condition.');
  }

  private compile(json: unknown, depth: number): Condition {
    this.deepest = Math.max(this.deepest, depth);
    checkNesting(depth);
    const condition = objectOf('A condition', json);
    const kind = JOINS.find((key) => Object.hasOwn(condition, key));
    const isReference = Object.hasOwn(condition, 'condition') && (depth > 0 || kind === undefined);
    if (kind === undefined && !isReference) return this.comparison(condition);
    refuseSlips(condition, ['priority', 'name']);
    return isReference || kind === undefined
      ? this.reference(condition, depth)
      : this.join(kind, condition, depth);
  }

  private comparison(condition: Fields): Condition {
    const { options } = this;
    refuseSlips(condition, COMPARISON_KEYS);
    const missing = ['fact', 'operator', 'value'].find((key) => !Object.hasOwn(condition, key));
    if (missing === 'fact') refuseSlips(condition, [...JOINS, 'condition']);
    if (missing !== undefined) throw new UsageError(`A condition needs the key ${quote(missing)}.`);
    const written = deepCopy(condition);
    const operator = stringOf('An operator', written.operator);
    const test = operatorFor(operator, options);
    const reference = referenceOf(written, options.pathResolver);
    const readValue = compileOperand(written.value, options.pathResolver);
    const place = `The condition on ${quote(reference.fact)}`;
    const source = (): string => `The operator ${quote(operator)}`;
    const compare = (run: Run, valueResult: unknown, factResult: unknown): Pending<Outcome> => {
      const answer = at(place, () => test(factResult, valueResult));
      const result = received(answer, run.canWait, source);
      return result instanceof Promise
        ? result.then((settled) => ({ factResult, valueResult, result: settled }))
        : { factResult, valueResult, result };
    };
    const evaluate = (run: Run): Pending<Outcome> => {
      const value = readValue(run);
      // Reading the fact may throw.
      abandon(value);
      const fact = run.valueOf(reference);
      return value instanceof Promise || fact instanceof Promise
        ? Promise.all([value, fact]).then((both) => compare(run, ...both))
        : compare(run, value, fact);
    };
    const priority = written.priority
      ? Number(written.priority) || priorityOf(written)
      : this.rankOf(reference.fact);
    return { kind: 'comparison', written, priority, parts: [], evaluate };
  }

  private rankOf(name: string): number {
    const { facts, factOptions } = this.options;
    const fact = facts?.[name];
    return (isFactInstance(fact) ? fact.priority : factOptions?.[name]?.priority) || 1;
  }

  private join(kind: (typeof JOINS)[number], condition: Fields, depth: number): Condition {
    const { [kind]: inner, ...rest } = condition;
    const parts = (kind === 'not' ? [inner] : listOf(kind, inner)).map((part) =>
      this.compile(part, depth + 1),
    );
    const [only] = parts;
    // A single condition at the top level only has to be truthy, and not `true`.
    const resultOf = (result: unknown): unknown =>
      kind === 'not' ? !result : depth === 0 ? result : result === true;
    const evaluate =
      only !== undefined && parts.length === 1
        ? (run: Run) =>
            after(only.evaluate(run), (part) => ({ result: resultOf(part.result), parts: [part] }))
        : inTurns(parts, kind === 'any');
    return { kind, written: deepCopy(rest), priority: priorityOf(condition) || 1, parts, evaluate };
  }

  private reference(condition: Fields, depth: number): Condition {
    const name = stringOf('The name of a condition', condition.condition);
    const common = {
      kind: 'reference',
      written: deepCopy(condition),
      priority: priorityOf(condition),
    } as const;
    const named = this.lookUp(name, depth);
    if (named === undefined) return { ...common, parts: [], evaluate: () => ({ result: false }) };
    const evaluate = (run: Run): Pending<Outcome> => {
      const outcome =
        run.outcomes.get(name) ??
        after(named.evaluate(run), (part) => ({ result: part.result, parts: [part] }));
      run.outcomes.set(name, outcome);
      return outcome;
    };
    return { ...common, parts: [named], evaluate };
  }

  private lookUp(name: string, depth: number): Condition | undefined {
    const { conditions = {}, allowUndefinedConditions } = this.options;
    if (!Object.hasOwn(conditions, name)) {
      if (allowUndefinedConditions) return undefined;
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
    const [condition, height] = this.named.get(name) as [Condition, number];
    this.deepest = Math.max(this.deepest, depth + height);
    checkNesting(depth + height);
    return condition;
  }
}

/** Conditions of one priority are all tested, and lower ones only while the result is open. An empty list is true. */
function inTurns(parts: readonly Condition[], settling: boolean): Condition['evaluate'] {
  if (parts.length === 0) return () => ({ result: true });
  const turns = byPriority(parts.map(({ priority, evaluate }, index) => ({ priority, evaluate, index })));
  /** Files the outcomes of one turn, and returns whether they settle the result. */
  const file = (turn: number, own: readonly Outcome[], outcomes: Outcome[]): boolean => {
    let isSettled = false;
    for (let i = 0; i < own.length; i++) {
      outcomes[turns[turn]?.[i]?.index as number] = own[i] as Outcome;
      isSettled ||= (own[i]?.result === true) === settling;
    }
    return isSettled;
  };
  const evaluateFrom = (run: Run, first: number, outcomes: Outcome[]): Pending<Outcome> => {
    for (let turn = first; turn < turns.length; turn++) {
      const own = allOf(turns[turn] ?? [], ({ evaluate }) => evaluate(run));
      if (own instanceof Promise)
        return own.then((all) =>
          file(turn, all, outcomes)
            ? { result: settling, parts: outcomes }
            : evaluateFrom(run, turn + 1, outcomes),
        );
      if (file(turn, own, outcomes)) return { result: settling, parts: outcomes };
    }
    return { result: !settling, parts: outcomes };
  };
  return (run) => evaluateFrom(run, 0, new Array(parts.length));
}

/** Groups of one priority, the highest first. */
export function byPriority<T extends { readonly priority: number }>(items: readonly T[]): T[][] {
  const groups = new Map<number, T[]>();
  for (const item of items)
    if (groups.get(item.priority)?.push(item) === undefined) groups.set(item.priority, [item]);
  return [...groups].sort(([a], [b]) => b - a).map(([, group]) => group);
}
