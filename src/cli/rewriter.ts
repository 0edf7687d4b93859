import { folded } from '../data/files/sheet';
import { pathOf } from '../data/tables/paths';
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

  constructor(
    readonly decider: Decider,
    private readonly explains: boolean,
  ) {}

  /** The names of what `decide` gives. The explanation is `why`, or else the first of `why2`, `why3`, … that is free. */
  outputsBeside(isTaken: (name: string) => boolean): readonly string[] {
    const { outputs } = this.decider;
    if (!this.explains) return outputs;
    const isOutput = (name: string): boolean => outputs.some((it) => folded(pathOf(it)[0] ?? '') === name);
    let name = 'why';
    for (let i = 2; isTaken(name) || isOutput(name); i++) name = `why${i}`;
    return [...outputs, name];
  }

  /** Whether an output takes the place of a value that the facts have. The null or empty list of no match does not. */
  overwrites(facts: Fields, output: number, value: unknown): boolean {
    const isEmpty = value === null || (Array.isArray(value) && value.length === 0);
    return !isEmpty || (this.decider.hasMatched?.(facts, output) ?? true);
  }

  decide(facts: Fields): readonly unknown[] {
    const { decider } = this;
    const values = decider.decide(facts);
    this.rows++;
    if (values.every((value) => value === undefined)) this.undecided++;
    return this.explains ? [...decider.outputs.map((_, i) => values[i]), decider.explain(facts)] : values;
  }
}
