import { isDate, isObject, isPlainObject } from '../../values/kinds';
import { checkNesting } from '../limits';

/** Makes keys for the cache of facts. Params with equal data get one key, and other objects go by their identity. */
export class ParamsKeys {
  private readonly identities = new Map<unknown, number>();

  keyOf(value: unknown, depth = 0): string {
    checkNesting(depth);
    const inner = (item: unknown): string => this.keyOf(item, depth + 1);
    if (typeof value === 'string') return JSON.stringify(value);
    if (isDate(value)) return `@${value.getTime()}`;
    if (Array.isArray(value)) return `[${value.map(inner)}]`;
    if (isPlainObject(value))
      return `{${Object.keys(value)
        .sort()
        .map((key) => `${inner(key)}:${inner(value[key])}`)}}`;
    if (!isObject(value) && typeof value !== 'function' && typeof value !== 'symbol')
      return `${typeof value} ${value}`;
    if (!this.identities.has(value)) this.identities.set(value, this.identities.size);
    return `#${this.identities.get(value)}`;
  }
}
