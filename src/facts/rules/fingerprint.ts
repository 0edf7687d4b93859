import type { PluginHost } from '../../plugin';
import { codeOf } from '../../values/class-source';
import { type ClassInfo, classInfoOf } from '../../values/classes';
import { same, sameSlots } from '../../values/equal';
import { identityOf, unwrap } from '../../values/identity';
import { isDate, isKeyed, isObject, kindOf } from '../../values/kinds';
import { ownKeys, readIfPossible } from '../../values/properties';
import { hashOf, hashOfIdentity, mixed } from '../join/hash';

/**
 * All that can be seen of a new fact, as a flat list: its prototype, then each key and its value, with plain data spelt
 * out. A list is kept, and not the fact, as rules may go on to change that.
 */
export type Fingerprint = readonly unknown[];

/** Data nested deeper than this counts by its identity. */
const MAX_DEPTH = 500;

/** The marks for the start and the end of some data, and for data that holds itself. No value of a user's is one. */
const [START, END, CYCLE] = [Symbol('start'), Symbol('end'), Symbol('cycle')];

/** A fingerprint in the making, with the data that leads to the value at hand. */
interface Walk {
  readonly tokens: unknown[];
  readonly holders: object[];
  readonly shared: object[] | undefined;
}

type Key = string | symbol;
const byName = (a: Key, b: Key): number => (String(a) < String(b) ? -1 : Number(String(a) > String(b)));

/** What facts have in common if they have the same prototype and the same own keys. */
interface Layout {
  readonly prototype: object | null;
  readonly own: readonly Key[];
  /** The own keys in the order of their names, and then the getters. */
  readonly keys: readonly Key[];
  /** Whether methods may tell one from another, by private state or by the variables of a closure. */
  readonly isOpaque: boolean;
  readonly hasItems: boolean;
}

const hiding = new WeakMap<ClassInfo, boolean>();

/** Whether a method may tell two instances apart where their getters do not: it uses a private field that no getter returns. */
function hidesState(info: ClassInfo): boolean {
  if (!info.isTied) return false;
  if (!hiding.has(info)) {
    const members = [...info.members.values()];
    const codeIn = (fn: unknown): string => (typeof fn === 'function' && codeOf(fn)) || '';
    const shown = members.map(({ get }) => /\{ return this \. (#\S+) (?:; )?\}$/.exec(codeIn(get))?.[1]);
    const used = members.flatMap(({ value }) => codeIn(value).match(/#\S+/g) ?? []);
    hiding.set(info, info.hasTooFewGetters || used.some((name) => !shown.includes(name)));
  }
  return hiding.get(info) as boolean;
}

/** Makes and compares fingerprints. Two facts have equal ones if nothing but `===` can tell them apart. */
export class Fingerprints {
  /** That of the last fact. The facts of a rule nearly always have the same. */
  private layout: Layout | undefined = undefined;

  constructor(private readonly host: PluginHost) {}

  /** `shared` is given the outermost watched data that the fact holds. */
  of(fact: object, shared?: object[]): Fingerprint {
    const { prototype, keys, isOpaque, hasItems } = this.layoutOf(fact);
    if (isOpaque) return [identityOf(fact)];
    const tokens: unknown[] = [prototype];
    const walk = { tokens, holders: [unwrap(fact)], shared };
    this.addFields(walk, fact, keys);
    if (hasItems) this.addItems(walk, fact);
    return tokens.slice();
  }

  hashOf(tokens: Fingerprint): number {
    const { values } = this.host;
    let hash = 0;
    for (let i = 0; i < tokens.length; i++) {
      const token = tokens[i];
      hash = mixed(
        hash,
        isObject(token) && !values.has(token) ? hashOfIdentity(token) : hashOf(token, values),
      );
    }
    return hash;
  }

  areEqual(a: Fingerprint, b: Fingerprint): boolean {
    if (a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++)
      if (a[i] !== b[i] && !same(a[i], b[i]) && !(i > 0 && this.host.values.areSame(a[i], b[i])))
        return false;
    return true;
  }

  private layoutOf(fact: object): Layout {
    const prototype: object | null = Object.getPrototypeOf(fact);
    const own = ownKeys(fact);
    if (this.layout?.prototype === prototype && sameSlots(own, this.layout.own)) return this.layout;
    const info = classInfoOf(prototype);
    const keys = [...own.toSorted(byName), ...info.getters];
    const isOpaque = hidesState(info) || (keys.length === 0 && info.members.size > 0);
    this.layout = { prototype, own, keys, isOpaque, hasItems: (kindOf(fact) ?? 'object') !== 'object' };
    return this.layout;
  }

  private addFields(walk: Walk, holder: object, keys: readonly Key[]): void {
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i] as Key;
      walk.tokens.push(key);
      this.add(walk, readIfPossible(holder, key));
    }
  }

  private addItems(walk: Walk, data: object): void {
    if (isDate(data)) walk.tokens.push(data.getTime());
    else if (!isKeyed(data)) for (const item of data as unknown[]) this.add(walk, item);
    else for (const entry of data.entries()) for (const part of entry) this.add(walk, part);
  }

  private add(walk: Walk, value: unknown): void {
    if (isObject(value) && !this.host.values.has(value)) this.addObject(walk, value);
    else walk.tokens.push(value);
  }

  private addObject(walk: Walk, value: object): void {
    const { tokens, holders, shared } = walk;
    const raw = unwrap(value);
    const kind = kindOf(raw);
    if (holders.includes(raw)) tokens.push(CYCLE, holders.indexOf(raw));
    else if (kind === undefined || this.host.watcher.find(raw)?.config.isRoot || holders.length > MAX_DEPTH)
      tokens.push(identityOf(raw));
    else {
      if (value !== raw) shared?.push(value);
      const inside = value === raw ? walk : { tokens, holders, shared: undefined };
      tokens.push(START, Object.getPrototypeOf(raw));
      holders.push(raw);
      if (kind === 'object') this.addFields(inside, value, ownKeys(value).sort(byName));
      else this.addItems(inside, value);
      holders.pop();
      tokens.push(END);
    }
  }
}
