import {
  type ClassSource,
  classSourceOf,
  codeOf,
  countPrivateFields,
  declaresPrivate,
  mayUsePrivate,
  membersPassedIn,
} from './class-source';
import { isBuiltIn, isRootPrototype, kindOf, prototypesOf } from './kinds';

/** What is known of the instances of one prototype. It is computed once, without running any code of the class. */
export class ClassInfo {
  /** Whether the class is tied to the original object: it has private state, so `this` cannot be a proxy. */
  readonly isTied: boolean;
  /** Whether this class has private state of its own, as opposed to inheriting it. */
  readonly isTiedItself: boolean;
  /** The nearest definition of each member that the instances inherit. */
  readonly members: ReadonlyMap<string | symbol, PropertyDescriptor>;
  readonly getters: readonly (string | symbol)[];
  /** The members that the class passes to functions. Such a member may be a listener, which must keep its identity. */
  readonly passedMembers: ReadonlySet<PropertyKey>;
  private readonly privateFieldCount: number;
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
    this.privateFieldCount = (base?.privateFieldCount ?? 0) + (source ? countPrivateFields(source) : 0);
    this.members = new Map([...(base?.members ?? []), ...own]);
    this.getters = [...this.members].flatMap(([key, { get }]) => (get === undefined ? [] : key));
    this.passedMembers = new Set([
      ...(base?.passedMembers ?? []),
      ...(source ? membersPassedIn(source) : []),
    ]);
  }

  /** The members that may use private state, directly or through other members. The rest also work on a copy. */
  get privateMembers(): ReadonlySet<PropertyKey> {
    this.private ??= this.isTied ? privateAmong(this.members) : new Set();
    return this.private;
  }

  /** Whether it has private state that its getters cannot all show, as they are too few. */
  get hasTooFewGetters(): boolean {
    return this.isTied && this.privateGetters.length < Math.max(this.privateFieldCount, 1);
  }

  /** The getters that may read private state. */
  get privateGetters(): (string | symbol)[] {
    return this.getters.filter((key) => this.privateMembers.has(key));
  }
}

type Members = readonly (readonly [string | symbol, PropertyDescriptor])[];

const known = new WeakMap<object, ClassInfo>();

export function classInfoOf(prototype: object | null): ClassInfo {
  const key = prototype ?? Object.prototype;
  let info = known.get(key);
  if (info === undefined) {
    info = new ClassInfo(prototype);
    known.set(key, info);
  }
  return info;
}

/** The getters of an object that would not work on a copy of it. */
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
  // With no constructor to read, the methods are searched as if they were the constructor.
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
  // Only the getter of an accessor pair is searched: it works on a copy even if the setter does not.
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
