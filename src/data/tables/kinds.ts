import { UsageError } from '../../values/errors';
import { show, showKey } from '../../values/show';
import { Dates } from '../files/dates';
import { type Kind, kindOfValue, type Test, type Value, valuesIn } from './tests';

const WORDS = { number: 'numbers', text: 'text', date: 'dates', boolean: 'true or false', nil: 'nil' };
const ISO = new Dates();

/** The kinds of value that the cells of one column test for. */
export class Kinds {
  readonly named = new Set<Value>();
  private readonly kinds = new Set<Kind | undefined>();
  /** Values that only differ from a named one in their kind, as '7' does from 7. */
  private readonly lookalikes = new Set<unknown>();

  constructor(
    private readonly name: string,
    tests: Iterable<Test>,
  ) {
    for (const { items } of tests) for (const value of items.flatMap(valuesIn)) this.named.add(value);
    for (const value of this.named) {
      if (value === null) continue;
      this.kinds.add(kindOfValue(value));
      const isNumeral = typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value);
      if (isNumeral) this.lookalikes.add(Number(value));
      else if (value === 'true' || value === 'false') this.lookalikes.add(value === 'true');
      else if (typeof value !== 'string') this.lookalikes.add(String(value));
    }
  }

  has(kind: Kind): boolean {
    return this.kinds.has(kind);
  }

  /** Refuses a value of the wrong kind, which would miss every cell and silently get the answer of a catch-all row. */
  verify(value: unknown): void {
    const { kinds, lookalikes } = this;
    const kind = kindOfValue(value);
    const fits =
      kind === 'nil' || kinds.size === 0 || kinds.has(kind) || (kinds.has('text') && kind !== undefined);
    const isMistaken = kinds.size > 1 || kind !== 'text' ? kind !== 'number' || kinds.has('text') : false;
    if (fits && !(isMistaken && lookalikes.has(value) && !this.named.has(value as Value))) return;
    const wanted = [...kinds].map((it) => WORDS[it as Kind]).join(' and ');
    throw new UsageError(
      `${showKey(this.name)} is ${show(value)}, but the table compares it with ${wanted}.`,
    );
  }

  /** A date may come as ISO text, as it does in JSON. */
  adapt(value: unknown): unknown {
    const isIso = typeof value === 'string' && this.kinds.has('date') && /^\d{4}-/.test(value);
    const adapted = (isIso && ISO.read(value)?.date) || value;
    this.verify(adapted);
    return adapted;
  }
}
