import type { StepBudget } from './step-budget';
import type { Frame, Names } from './syntax';
import type { Shape } from './uses';
import type { Value } from './values';

export function frameWith(
  outer: Frame,
  values: ReadonlyMap<string, Value>,
  budget: StepBudget = outer.budget,
): Frame {
  const get = (name: string): Value | undefined => {
    const value = values.get(name);
    return value === undefined ? outer.get(name) : value;
  };
  return { get, budget };
}

export function namesWith(outer: Names, own: ReadonlyMap<string, Shape | undefined>): Names {
  return {
    ...outer,
    has: (name) => own.has(name) || outer.has(name),
    hasFunction: (name) => own.has(name) || outer.hasFunction(name),
    shapeOf: (name) => (own.has(name) ? own.get(name) : outer.shapeOf?.(name)),
    textReader: (name, operator) => (own.has(name) ? undefined : outer.textReader?.(name, operator)),
  };
}
