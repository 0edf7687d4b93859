import { UsageError } from '../../values/errors';
import { type Fields, isObject } from '../../values/kinds';
import { cut, quote } from '../../values/show';
import { checkLimit, checkNesting } from '../limits';
import { compileCondition } from './path-filter';

// The JSONPath that json-rules-engine takes, without the scripts that its library would run.

/** Adds what one step finds in a value to a list. */
type Step = (value: unknown, found: unknown[]) => void;

const MAX_FOUND = 1_000_000;
const STEP =
  /\.\.(?=[^.])|\.?\[\s*\?\(((?:[^'"\]]|'[^']*'|"[^"]*"|\](?<!\)\]))*)\)\]|\.?\[(?:'([^']*)'|"([^"]*)"|([^\]'"()@]+))\]|\.?([^.[\]()^~@`;]+)/y;

const has = (value: unknown, key: string): boolean => Boolean(value) && Object.hasOwn(value as object, key);
const childrenOf = (value: unknown): unknown[] => (isObject(value) ? Object.values(value) : []);

function keys(...names: string[]): Step {
  return (value, found) => {
    for (const name of names) if (has(value, name)) found.push((value as Fields)[name]);
  };
}

function slice(text: string): Step {
  const [from, to, by] = text.split(':').map((part) => Number.parseInt(part, 10));
  return (value, found) => {
    if (Array.isArray(value))
      for (const item of value.slice(from || 0, to || undefined).filter((_, i) => i % (by || 1) === 0))
        found.push(item);
  };
}

function where(test: (item: unknown) => unknown): Step {
  return (value, found) => {
    for (const item of childrenOf(value)) if (test(item)) found.push(item);
  };
}

function descend(value: unknown, found: unknown[], depth = 0): void {
  checkNesting(depth);
  checkLimit('The number of values that a path goes through', found.push(value), MAX_FOUND);
  for (const child of childrenOf(value)) if (isObject(child)) descend(child, found, depth + 1);
}

/** A path that can find several values gives a list of them. Any gives `undefined` if it finds none. */
export function compilePath(path: string): (value: unknown) => unknown {
  checkLimit('The length of a path', path.length, 2000);
  if (/^[.[]/.test(path))
    throw new UsageError(
      `The path ${quote(cut(path))} finds nothing in json-rules-engine 7, as it lacks its $. Write ${quote(cut(`$${path}`))}.`,
    );
  const steps: Step[] = [];
  let isPlural = false;
  for (let position = /^\$(?=$|[.[])/.test(path) ? 1 : 0; position < path.length; position = STEP.lastIndex) {
    STEP.lastIndex = position;
    const [text, condition, single, double, bracketed, dotted] = STEP.exec(path) ?? [];
    if (text === undefined)
      throw new UsageError(
        `The path ${quote(cut(path))} is not supported from ${quote(cut(path.slice(position), 20))} on.`,
      );
    const name = single ?? double ?? bracketed?.trim() ?? dotted ?? '';
    const isSlice = /^(-?\d*):(-?\d*)(:\d*)?$/.test(name);
    if (text === '..') steps.push(descend);
    else if (condition !== undefined) steps.push(where(compileCondition(condition)));
    else if (name === '*') steps.push(where(() => true));
    else steps.push(isSlice ? slice(name) : bracketed === undefined ? keys(name) : keys(...name.split(',')));
    isPlural ||= condition !== undefined || name === '*' || isSlice || Boolean(bracketed?.includes(','));
  }
  const direct = steps.filter((step) => step !== descend);
  return (root) => {
    const values = follow(steps, root);
    // A recursive descent (`..`) whose only match is at the top level gives that value, and not a list.
    const isList =
      isPlural || (direct.length < steps.length && (values.length > 1 || follow(direct, root).length === 0));
    return isList && values.length > 0 ? values : values[0];
  };
}

function follow(steps: readonly Step[], root: unknown): unknown[] {
  let values = [root];
  for (const step of steps) {
    const found: unknown[] = [];
    for (const value of values) {
      step(value, found);
      checkLimit('The number of values that a path goes through', found.length, MAX_FOUND);
    }
    values = found;
  }
  return values;
}
