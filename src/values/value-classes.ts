import { unwrap } from './identity';
import { type AnyFunction, type Fields, isObject, kindOf } from './kinds';

/** A class, or a factory such as `dayjs` that carries the prototype of what it makes. */
export type ValueClass = { readonly prototype: object };

/** Below zero if `a` comes first, above zero if `b` does, and `NaN` if they have no order. */
type Order = (a: object, b: object) => number;

function methodOf(object: object, ...names: string[]): AnyFunction | undefined {
  return names.map((name) => (object as Fields)[name]).find((found) => typeof found === 'function') as
    | AnyFunction
    | undefined;
}

/** The order of instances like this one, if their class has `compare`, `cmp`, `compareTo` or a primitive `valueOf`. */
export function orderOf(sample: object): Order | undefined {
  const type: unknown = sample.constructor;
  const compare = typeof type === 'function' ? methodOf(type, 'compare') : undefined;
  if (compare !== undefined) return (a, b) => Number(compare.call(type, a, b) ?? Number.NaN);
  const method = methodOf(sample, 'cmp', 'compareTo');
  if (method !== undefined) return (a, b) => Number(method.call(a, b) ?? Number.NaN);
  if (primitiveOf(sample) === undefined) return undefined;
  return (a, b) => comparePrimitives(primitiveOf(a), primitiveOf(b));
}

/** The order of two numbers, bigints or strings, or `NaN` if they have none. */
export function comparePrimitives(a: unknown, b: unknown): number {
  if ((a as number) < (b as number)) return -1;
  if ((a as number) > (b as number)) return 1;
  return a === b ? 0 : Number.NaN;
}

/** What `valueOf` gives, if that is a primitive. */
export function primitiveOf(instance: object): unknown {
  try {
    const primitive: unknown = instance.valueOf();
    return isObject(primitive) ? undefined : primitive;
  } catch {
    // Temporal's classes throw, to keep `<` from being used on them.
    return undefined;
  }
}

/** Whether an instance has `equals` or `isSame`, as immutable values do. */
export function comparesByValue(instance: object): boolean {
  return kindOf(instance) === undefined && methodOf(instance, 'equals', 'isSame') !== undefined;
}

/** The result of `toString` for an instance that compares by value, if its class defines one. */
export function textOfValue(instance: object): string | undefined {
  if (!comparesByValue(instance) || instance.toString === Object.prototype.toString) return undefined;
  try {
    return String(instance.toString());
  } catch {
    return undefined;
  }
}

/** What filters ask an engine about time. A computed value that asks runs again when the answer changes. */
export interface TimeSource {
  hasPassed(at: number): boolean;
  /** Whether the filters before a `for` have held long enough for an object, and for how long they have. */
  heldFor(
    filter: object,
    subject: { readonly object: object },
  ): [isLongEnough: boolean, ms: number | undefined];
  /** Hears that a write has made a `becomes` true, so that time does not do so again. */
  noteEdge(filter: object, subject: { readonly object: object }): void;
}

/** The classes whose instances an engine takes for immutable values. */
export class ValueClasses {
  /** The engine's time, which goes with them to each pattern, as comparing needs both. */
  time: TimeSource | undefined = undefined;
  private readonly prototypes: readonly object[];

  constructor(types: readonly ValueClass[] = []) {
    this.prototypes = types.map(({ prototype }) => prototype);
  }

  has(value: unknown): boolean {
    return this.prototypes.length > 0 && this.prototypeOf(value) !== undefined;
  }

  /** Whether two instances are of one of these classes, and are the same value. */
  areSame(left: unknown, right: unknown): boolean {
    if (!this.has(left) || this.prototypeOf(left) !== this.prototypeOf(right)) return false;
    const [a, b] = [unwrap(left) as Fields, unwrap(right) as Fields];
    const equals = methodOf(a, 'equals', 'isSame');
    if (a === b || equals !== undefined) return a === b || Boolean(equals?.call(a, b));
    const order = orderOf(a);
    if (order !== undefined) return order(a, b) === 0;
    const keys = Object.keys(a);
    return (
      keys.length > 0 &&
      keys.length === Object.keys(b).length &&
      keys.every((key) => Object.is(a[key], b[key]) || this.areSame(a[key], b[key]))
    );
  }

  private prototypeOf(value: unknown): object | undefined {
    if (!isObject(value)) return undefined;
    return this.prototypes.find((prototype) => Object.prototype.isPrototypeOf.call(prototype, value));
  }
}
