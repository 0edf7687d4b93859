import type { PluginHost } from '../../plugin';
import { identityOf } from '../../values/identity';
import { isDate, isObject, kindOf, prototypesOf } from '../../values/kinds';
import { ownKeys, readIfPossible } from '../../values/properties';

const MAX_DEPTH = 20;
const MAX_VALUES = 10_000;

/** Text that two new facts share if they are of one class and hold the same. Other instances count by identity. */
export class Fingerprints {
  private readonly ids = new WeakMap<object, number>();
  private readonly symbols = new Map<symbol, number>();
  private count = 0;

  constructor(private readonly host: PluginHost) {}

  of(fact: object): string {
    const prototypes = prototypesOf(fact).slice(0, -1);
    const members = prototypes.flatMap((prototype) =>
      Object.entries(Object.getOwnPropertyDescriptors(prototype)),
    );
    const keys = [...ownKeys(fact), ...members.flatMap(([key, { get }]) => (get ? key : []))];
    // One that has methods and shows nothing keeps its state to itself.
    if (keys.length === 0 && members.some(([key]) => key !== 'constructor')) return this.identityOf(fact);
    let budget = MAX_VALUES;
    const fieldsOf = (holder: object, names: readonly (string | symbol)[], depth: number): string =>
      names
        .map((name) => `${textOf(name, depth)}:${textOf(readIfPossible(holder, name), depth + 1)}`)
        .sort()
        .join();
    const textOf = (value: unknown, depth: number): string => {
      if (typeof value === 'string') return JSON.stringify(value);
      if (typeof value === 'symbol')
        return `@${this.symbols.get(value) ?? this.symbols.set(value, ++this.count).get(value)}`;
      if (typeof value === 'function') return this.identityOf(value);
      if (!isObject(value)) return `${typeof value} ${value}`;
      if (isDate(value)) return `date ${value.getTime()}`;
      const kind = kindOf(value);
      const isValue = this.host.values.has(value) && value.toString !== Object.prototype.toString;
      if (isValue) return `${this.identityOf(Object.getPrototypeOf(value))}${JSON.stringify(String(value))}`;
      if (
        kind === undefined ||
        this.host.watcher.find(value)?.config.isRoot ||
        depth > MAX_DEPTH ||
        budget-- < 0
      )
        return this.identityOf(value);
      if (kind === 'object') return `{${fieldsOf(value, ownKeys(value), depth)}}`;
      return `${kind}[${Array.from(value as unknown[], (item) => textOf(item, depth + 1)).join()}]`;
    };
    return `${prototypes[0] ? this.identityOf(prototypes[0]) : ''}{${fieldsOf(fact, keys, 0)}}`;
  }

  identityOf(object: object): string {
    const raw = identityOf(object);
    if (!this.ids.has(raw)) this.ids.set(raw, ++this.count);
    return `#${this.ids.get(raw)}`;
  }
}
