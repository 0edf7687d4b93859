import type { Fields } from '../values/kinds';
import type { Decider } from './decider';

/** Turns the text of a file of facts into the same text with outputs added, chunk by chunk. */
export interface Rewriter {
  push(text: string, isLast: boolean): Iterable<string>;
}

/** Decides rows, and counts them. */
export class CountingDecider {
  rows = 0;
  undecided = 0;
  /** The names of what `decide` gives. */
  readonly outputs: readonly string[];

  constructor(
    readonly decider: Decider,
    private readonly explains: boolean,
  ) {
    this.outputs = explains ? [...decider.outputs, 'why'] : decider.outputs;
  }

  decide(facts: Fields): readonly unknown[] {
    const { decider } = this;
    const values = decider.decide(facts);
    this.rows++;
    if (values.every((value) => value === undefined)) this.undecided++;
    return this.explains ? [...decider.outputs.map((_, i) => values[i]), decider.explain(facts)] : values;
  }
}
