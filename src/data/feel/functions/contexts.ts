import type { StepBudget } from '../step-budget';
import { type Context, isContext, type Value } from '../values';
import { type Functions, form } from './define';

function contextOf(entries: readonly Value[]): Context | null {
  const pairs = entries.map((entry) =>
    isContext(entry) && entry.has('value') ? [entry.get('key'), entry.get('value')] : [],
  );
  const context = new Map(pairs as [string, Value][]);
  return context.size === pairs.length && pairs.every(([key]) => typeof key === 'string') ? context : null;
}

export const entriesOf = (context: Context): Value =>
  [...context].map(([key, value]) => new Map<string, Value>().set('key', key).set('value', value));

/** A copy of a context with a value at the end of a path of keys. Null if the path leads through anything else. */
export function withEntry(
  context: Value,
  [key, ...rest]: readonly Value[],
  value: Value,
  budget: StepBudget,
): Value {
  if (!isContext(context) || typeof key !== 'string') return null;
  if (rest.length === 0) return new Map(context).set(key, value);
  budget.spend(rest.length + context.size);
  const inner = budget.nest(() => withEntry(context.get(key) ?? null, rest, value, budget));
  return inner === null ? null : new Map(context).set(key, inner);
}

export function merged(contexts: readonly Context[], budget: StepBudget): Context {
  for (const { size } of contexts) budget.spend(size);
  return new Map(contexts.flatMap((context) => [...context]));
}

export const CONTEXT_FUNCTIONS: Functions = {
  'get value': form(['m: context', 'key: string'], (context, key) => context.get(key)),
  'get entries': form(['m: context'], entriesOf),
  context: form(['entries: list'], contextOf),
  'context put': [
    form(['context: context', 'key: string', 'value: any'], (context, key, value) =>
      new Map(context).set(key, value),
    ),
    form(['context: context', 'keys: list', 'value: any'], withEntry),
  ],
  'context merge': form(['...contexts: context'], merged),
};
