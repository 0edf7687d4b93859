import type { Type } from './types';

/** The kind of an operand of `-`, `*` or `/`, which is a number, a date, a time or a duration. */
export const MEASURE = 'measure';

/** How a model uses one value. */
export class Uses {
  /** The simple types that it is compared with or needed as. */
  readonly kinds = new Set<string>();
  readonly texts = new Set<string>();
  /** The values that it is compared with or added to. */
  readonly peers = new Set<Uses>();
  /** The variables and the parameters that it becomes. */
  readonly targets = new Set<Uses>();
  /** The uses of its entries, or for a function those of its parameters. */
  readonly parts = new Map<string, Uses>();

  constructor(
    readonly holder?: Uses,
    readonly key = '',
  ) {}

  part(key: string): Uses {
    const part = this.parts.get(key) ?? new Uses(this, key);
    this.parts.set(key, part);
    return part;
  }

  /** These uses, and those of all that the value becomes. */
  reach(depth = 0): Set<Uses> {
    const all = new Set<Uses>([this]);
    for (const { targets, holder, key } of all) {
      for (const target of targets) all.add(target);
      for (const other of holder && depth < 4 ? holder.reach(depth + 1) : []) {
        const part = other.parts.get(key);
        if (part !== undefined) all.add(part);
      }
    }
    return all;
  }
}

/** What is known of a value before the model runs. */
export interface Shape {
  readonly type: Type;
  readonly uses?: Uses;
}
