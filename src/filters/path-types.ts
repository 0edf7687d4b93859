/** True while nothing is known about the objects of a scope, so that any name goes. */
export type IsUntyped<T> = [T] extends [never] ? true : [KeysOf<T>] extends [never] ? true : false;

/** The type that handlers see: unknown attributes until a filter or `createEngine<T>()` says more. */
export type Known<T> = IsUntyped<T> extends true ? Record<string, unknown> : T;

type KeysOf<T> = T extends unknown ? keyof T : never;
type Method = (...args: never[]) => unknown;
type Leaf =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | null
  | undefined
  | Date
  | RegExp
  | Method
  | PromiseLike<unknown>
  | ArrayBufferView;

/** The keys of an object that hold data. */
export type AttributeOf<T> = T extends unknown
  ? { [K in keyof T]-?: 0 extends 1 & T[K] ? K : [T[K]] extends [Method] ? never : K }[keyof T]
  : never;

type ValueOf<T, K> = T extends unknown ? (K extends keyof T ? T[K] : never) : never;

/** The steps that lead into a value, each as `[segment, what is there]`. `Star` is the wildcard, if any. */
type Steps<T, Star> = T extends Leaf
  ? never
  : T extends readonly (infer Item)[]
    ? [`${bigint}` | Star, Item] | Count<'length', Star>
    : T extends ReadonlyMap<infer Key, infer Item>
      ? [`${Key & (string | number)}` | Star, Item] | Count<'size', Star>
      : T extends ReadonlySet<infer Item>
        ? [Star, Item] | Count<'size', Star>
        : FieldSteps<T, AttributeOf<T>> | WildStep<T, Star>;

/** A count can be filtered on, but is never the path of a change. */
type Count<Name, Star> = 'changed' extends Star ? never : [Name, number];

// Only a record gets a wildcard: under mixed attributes it would multiply the paths for little use.
type WildStep<T, Star> = string extends keyof T
  ? [Star, T[keyof T]]
  : number extends keyof T
    ? [Star, T[keyof T]]
    : never;

type FieldSteps<T, K> = K extends keyof T & (string | number) ? [`${K}`, T[K]] : never;

/** Every dotted path into `T` as `[path, what is there]`. Past four levels, any path goes. */
type Routes<T, Star, Depth extends unknown[] = []> = unknown extends T
  ? [string, unknown]
  : Depth['length'] extends 4
    ? T extends Leaf
      ? never
      : [string, unknown]
    : Extend<Steps<T, Star>, Star, Depth>;

type Extend<Step, Star, Depth extends unknown[]> = Step extends [infer Head extends string, infer Value]
  ? [Head, Value] | ([Value] extends [never] ? never : Prefix<Head, Routes<Value, Star, [...Depth, 0]>>)
  : never;

type Prefix<Head extends string, Route> = Route extends [infer Tail extends string, infer Value]
  ? [`${Head}.${Tail}`, Value]
  : never;

type PathIn<Route> = Route extends [infer P extends string, unknown] ? P : never;
type ValueIn<Route> = Route extends [string, infer Value] ? Value : never;

/** An attribute of `T`, or a dotted path into it, with `*` for any key. */
export type Path<T> =
  IsUntyped<T> extends true ? string | symbol : PathIn<Routes<T, '*'>> | (KeysOf<T> & symbol);

/** A dotted path into `T` that names one place. */
export type StatePath<T> = PathIn<Routes<T, never>>;

type StepInto<T, Segment> = unknown extends T ? unknown : Follow<Steps<T, '*'>, Segment>;
type Follow<Step, Segment> = Step extends [infer Head, infer Value]
  ? Segment extends Head
    ? Value
    : never
  : never;

/** The type at a path. */
export type ValueAt<T, P> =
  P extends KeysOf<T>
    ? ValueOf<T, P>
    : P extends `${infer Head}.${infer Tail}`
      ? ValueAt<StepInto<T, Head>, Tail>
      : StepInto<T, P>;

type Above<T, P> = P extends `${infer Head}.${infer Tail}`
  ? StepInto<T, Head> | Above<StepInto<T, Head>, Tail>
  : never;

/** The `value` of the changes that a name matches: what is at its path, above it, or beneath it. */
export type ChangedValue<T, P> = [P] extends [never]
  ? unknown
  : IsUntyped<T> extends true
    ? unknown
    : ValueAt<T, P> | Above<T, P> | ValueIn<Routes<ValueAt<T, P>, 'changed'>>;

/** The `attribute` of the changes that a name matches. With no name, `apply` may leave it out. */
export type ChangedAttribute<P> = [P] extends [never]
  ? string | undefined
  : P extends '*' | `*.${string}`
    ? string
    : P extends `${infer Head}.${string}`
      ? Head
      : P;
