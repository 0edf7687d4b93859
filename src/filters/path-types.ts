// A path is checked by walking the one that was written. Listing all paths of a type would never end on
// entities that refer to each other.

/** True if nothing is known about the objects of a scope, in which case any name is accepted. */
export type IsUntyped<T> = [T] extends [never] ? true : [KeysOf<T>] extends [never] ? true : false;

/** The type that handlers see: unknown attributes until a filter or `createEngine<T>()` says more. */
export type Known<T> = IsUntyped<T> extends true ? Record<string, unknown> : T;

/** `T`, in a position from which nothing is inferred. Unlike `NoInfer`, it resolves to plain `T` once that is known. */
export type Given<T> = [T][T extends unknown ? 0 : never];

export type KeysOf<T> = T extends unknown ? keyof T : never;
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
  ? keyof { [K in keyof T as 0 extends 1 & T[K] ? K : [T[K]] extends [Method] ? never : K]: 0 } & keyof T
  : never;

type Index = `${number}` | `${bigint}`;

/** What one segment leads to, or `never`. */
type StepInto<T, S> = unknown extends T
  ? unknown
  : T extends Leaf
    ? never
    : T extends readonly (infer Item)[]
      ? S extends Index | '*'
        ? Item
        : Count<T, S, 'length', keyof unknown[]>
      : T extends ReadonlyMap<infer Key, infer Item>
        ? (S extends `${Key & (string | number)}` | '*' ? Item : never) | Count<T, S, 'size', keyof Map<0, 0>>
        : T extends ReadonlySet<infer Item>
          ? S extends '*'
            ? Item
            : Count<T, S, 'size', keyof Set<0>>
          : Field<T, S>;

/** The size of a collection, or an attribute that a subclass adds. */
type Count<T, S, Name, BuiltIn> = S extends Name ? number : S extends BuiltIn | '*' ? never : Field<T, S>;

type Field<T, S> = S extends '*'
  ? T[AttributeOf<T> & keyof T]
  : S extends keyof T
    ? 0 extends 1 & T[S]
      ? unknown
      : [T[S]] extends [Method]
        ? never
        : T[S]
    : S extends `${infer N extends number}`
      ? T[N & keyof T]
      : never;

/** The type at a path, or `never` if there is no such path. A path of type `string` gives `unknown`. */
export type ValueAt<T, P> = [T] extends [never]
  ? never
  : string extends P
    ? unknown
    : P extends `${infer Head}.${infer Tail}`
      ? P extends LiteralKeys<T>
        ? StepInto<T, P>
        : ValueAt<StepInto<T, Head>, Tail>
      : StepInto<T, P>;

type LiteralKeys<T> = T extends Leaf ? never : string extends keyof T ? never : keyof T;

/** Every attribute of `T`, and any path that starts with one. */
export type Path<T> =
  IsUntyped<T> extends true
    ? string | symbol
    : Attributes<T> | `${Attributes<T> | '*'}.${string}` | (KeysOf<T> & symbol);

type Attributes<T> = `${AttributeOf<T> & (string | number)}`;

/** `P` if it is a path into `T`. If not, the paths that the writer may have meant. */
export type Checked<T, P> =
  IsUntyped<T> extends true ? P : [ValueAt<T, P>] extends [never] ? Suggestions<T, P> : P;

type Suggestions<T, P> = P extends `${infer Head}.${infer Tail}`
  ? [StepInto<T, Head>] extends [never]
    ? Segments<T>
    : `${Head}.${Suggestions<StepInto<T, Head>, Tail>}`
  : Segments<T>;

type Segments<T> = T extends Leaf
  ? never
  : T extends readonly unknown[]
    ? '*' | 'length'
    : T extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
      ? '*' | 'size'
      : string extends keyof T
        ? '*'
        : Attributes<T>;

type Ancestors<T, P> = P extends `${infer Head}.${infer Tail}`
  ? StepInto<T, Head> | Ancestors<StepInto<T, Head>, Tail>
  : never;

/** The types of everything nested in a value, gathered level by level until none is new. Past ten levels, `unknown`. */
type Descendants<T, Seen = never, Depth extends unknown[] = []> =
  StepInto<T, '*'> extends infer Next
    ? [Next] extends [Seen]
      ? Seen
      : Depth['length'] extends 10
        ? unknown
        : Descendants<Next, Seen | Next, [...Depth, 0]>
    : never;

/** The `value` of the changes that a name matches: what is at its path, above it, or beneath it. */
export type ChangedValue<T, P> = [P] extends [never]
  ? unknown
  : IsUntyped<T> extends true
    ? unknown
    : ValueAt<T, P> | Ancestors<T, P> | Descendants<ValueAt<T, P>>;

/** The `attribute` of the changes that a name matches. With no name, `apply` may leave it out. */
export type ChangedAttribute<P> = [P] extends [never]
  ? string | undefined
  : P extends '*' | `*.${string}`
    ? string
    : P extends `${infer Head}.${string}`
      ? Head
      : P;
