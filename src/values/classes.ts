import {
  type ClassSource,
  classSourceOf,
  codeOf,
  declaresPrivate,
  mayUsePrivate,
  membersPassedIn,
} from './class-source';
import { isBuiltIn, isRootPrototype, kindOf, prototypesOf } from './kinds';

/** What is known of the instances that have one prototype. It is worked out once, and runs none of their code. */
export class ClassInfo {
  /** Whether its code works only with the original for `this`, and not with a proxy. */
  readonly isTied: boolean;
  /** Whether that is for the sake of this very class, and not of one that it extends. */
  readonly isTiedItself: boolean;
  /** What its instances inherit, the nearest definition of each. */
  readonly members: ReadonlyMap<string | symbol, PropertyDescriptor>;
  readonly getters: readonly (string | symbol)[];
  /** The members that its code passes to functions. Such a function may be a listener, known by its identity. */
  readonly passedMembers: ReadonlySet<PropertyKey>;
  private private: ReadonlySet<PropertyKey> | undefined = undefined;

  constructor(prototype: object | null) {
    const isRoot = prototype === null || isRootPrototype(prototype);
    const base = isRoot ? undefined : classInfoOf(Object.getPrototypeOf(prototype));
    const own = isRoot ? [] : membersOf(prototype);
    const source = isRoot ? undefined : sourceOf(prototype, own);
    this.isTiedItself =
      !isRoot &&
      (source === undefined || isBuiltIn(prototype) ? hasSlots(prototype) : declaresPrivate(source));
    this.isTied = this.isTiedItself || base?.isTied === true;
    this.members = new Map([...(base?.members ?? []), ...own]);
    this.getters = [...this.members].flatMap(([key, { get }]) => (get === undefined ? [] : key));
    this.passedMembers = new Set([
      ...(base?.passedMembers ?? []),
      ...(source ? membersPassedIn(source) : []),
    ]);
  }

  /** The members that may need private state, themselves or through others. The rest work on a copy. */
  get privateMembers(): ReadonlySet<PropertyKey> {
    this.private ??= this.isTied ? privateAmong(this.members) : new Set();
    return this.private;
  }

  /** The getters that show private state. */
  get privateGetters(): (string | symbol)[] {
    return this.getters.filter((key) => this.privateMembers.has(key));
  }
}

type Members = readonly (readonly [string | symbol, PropertyDescriptor])[];

const known = new WeakMap<object, ClassInfo>();

export function classInfoOf(prototype: object | null): ClassInfo {
  const key = prototype ?? Object.prototype;
  const info = known.get(key) ?? new ClassInfo(prototype);
  known.set(key, info);
  return info;
}

/** The getters of an object whose answers a copy of it would lack. */
export function privateGettersOf(raw: object): (string | symbol)[] {
  return kindOf(raw) === undefined ? classInfoOf(Object.getPrototypeOf(raw)).privateGetters : [];
}

export function hasPrivateState(raw: object): boolean {
  return privateGettersOf(raw).length > 0;
}

function membersOf(prototype: object): Members {
  return Reflect.ownKeys(prototype)
    .filter((key) => key !== 'constructor')
    .map((key) => [key, Reflect.getOwnPropertyDescriptor(prototype, key) as PropertyDescriptor]);
}

const functionsOf = ({ value, get, set }: PropertyDescriptor): unknown[] =>
  [value, get, set].filter((it) => typeof it === 'function');

function sourceOf(prototype: object, members: Members): ClassSource | undefined {
  const type: unknown = Reflect.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  const methods = (): string => members.flatMap(([, member]) => functionsOf(member).map(codeOf)).join(' ');
  // With no constructor to read, what the methods do with `this` is all there is to go by.
  if (typeof type !== 'function') return { name: '', construction: methods(), methods: '' };
  const code = codeOf(type);
  return code === undefined ? undefined : classSourceOf(code, methods);
}

/** Built-in classes keep their state in slots, which are as private as `#fields`. Arrays and errors need none. */
function hasSlots(prototype: object): boolean {
  const top = prototypesOf(prototype).at(-1) ?? prototype;
  return !Array.isArray(prototype) && Reflect.getOwnPropertyDescriptor(top, 'name')?.value !== 'Error';
}

function privateAmong(members: ClassInfo['members']): Set<PropertyKey> {
  // A getter that works on a copy is left to do so, whatever its setter needs.
  const codes = new Map(
    [...members].map(([key, it]) => [key, functionsOf(it).length === 0 ? '' : codeOf(functionsOf(it)[0])]),
  );
  const usesPrivate = (code: string | undefined): boolean =>
    code === undefined || mayUsePrivate(code) || / super \. |this \[/.test(code);
  const found = new Set([...codes.keys()].filter((key) => usesPrivate(codes.get(key))));
  for (const used of found) {
    for (const [key, code] of codes) if (code?.includes(`. ${String(used)} `)) found.add(key);
  }
  return found;
}
