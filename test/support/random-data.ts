import fc from 'fast-check';
import { unwrap } from 'volute';

// Random operations that can be played on a watched structure and on a plain twin alike.

export const startingData = () => ({
  n: 0,
  list: [{ a: 1 }, { a: 2 }, [1, 2], 3],
  nested: { a: { b: { c: 1 } }, at: new Date(0) },
  map: new Map([
    ['a', { a: 1 }],
    ['b', 2],
  ]),
  set: new Set([1, 2, 3]),
});

export const anOperation = fc.record({
  target: fc.nat(40),
  verb: fc.nat(40),
  i: fc.nat(5),
  j: fc.nat(5),
  value: fc.nat(9),
  other: fc.nat(40),
});

const isObject = (value) => typeof value === 'object' && value !== null;
const childrenOf = (holder) =>
  holder instanceof Map ? [...holder.values()] : holder instanceof Set ? [] : Object.values(holder);

/** Every container that can be reached, once each. */
export function containersOf(root) {
  const found = new Set([root]);
  for (const holder of found) for (const child of childrenOf(holder)) if (isObject(child)) found.add(child);
  return [...found];
}

const rank = (item) => (isObject(item) ? childrenOf(item).length + 10 : Number(item));
const KEYS = ['a', 'b', 'c', 'list', 'n', 'z'];

function verbsFor(target, { i, j }, value) {
  if (target instanceof Date) return [() => target.setTime(i), () => target.setUTCFullYear(1990 + i)];
  if (target instanceof Set)
    return [() => target.add(i), () => target.add(j + 3), () => target.delete(i), () => target.clear()];
  if (target instanceof Map)
    return [
      () => target.set(KEYS[i], value),
      () => target.set(KEYS[j], value),
      () => target.delete(KEYS[i]),
      () => target.clear(),
    ];
  if (!Array.isArray(target))
    return [() => (target[KEYS[i]] = value), () => (target[KEYS[j]] = value), () => delete target[KEYS[i]]];
  return [
    () => target.push(value),
    () => target.push(value, value),
    () => target.pop(),
    () => target.shift(),
    () => target.unshift(value),
    () => target.splice(i - 2, j),
    () => target.splice(i, j % 2, value),
    () => target.sort((a, b) => rank(a) - rank(b)),
    () => target.reverse(),
    () => target.fill(value, i, j),
    () => target.copyWithin(i, j),
    () => (target[i] = value),
    () => delete target[i],
    () => (target.length = i),
  ];
}

/** `containers` are references taken earlier, some of which may have left the structure since. */
export function play(operation, containers, { shares = true } = {}) {
  const target = containers[operation.target % containers.length];
  const other = containers[operation.other % containers.length];
  const shared = !shares || containersOf(unwrap(other)).includes(unwrap(target)) ? 0 : other;
  const { i } = operation;
  const value = [
    i,
    `${i}`,
    null,
    { a: i },
    [i, { a: 1 }],
    new Map([['a', []]]),
    new Date(i),
    shared,
    shared,
    { b: shared },
  ][operation.value];
  const verbs = verbsFor(target, operation, value);
  verbs[operation.verb % verbs.length]();
}

/** Data as text that tells order, holes and missing attributes apart. */
export function dump(value) {
  if (!isObject(value)) return `${typeof value} ${value}`;
  if (value instanceof Date) return value.toISOString();
  const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
  return `${value.constructor.name}${value.length ?? ''}(${entries.map(([key, item]) => `${key}: ${dump(item)}`).join()})`;
}

/** A copy in which nothing is shared. */
export function treeCopy(value) {
  if (!isObject(value)) return value;
  if (value instanceof Date) return new Date(value);
  if (value instanceof Set) return new Set(value);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, treeCopy(item)]));
  return Array.isArray(value)
    ? value.map(treeCopy)
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, treeCopy(item)]));
}
