import { anObject, type Expectation } from '../../values/checks';
import { type Fields, listOf } from '../../values/kinds';
import { cut, quote, show, showKey } from '../../values/show';
import { PHASES, type Phase } from '../config';
import { DefinitionError } from '../errors';
import type { HookNode } from './model';

/** A part of a configuration together with its path, such as `events.pay.to`, so that every error can name the place. */
export class Reader {
  constructor(
    readonly value: unknown,
    readonly place: string,
    /** The guards and hooks that the definition may give by name. */
    private readonly functions: Readonly<Fields> = {},
  ) {}

  get isAbsent(): boolean {
    return this.value === undefined;
  }

  fail(problem: string): never {
    throw new DefinitionError(this.place || 'the top', problem);
  }

  /** The value, which may be absent. */
  optional<T>([description, test]: Expectation): T | undefined {
    if (!this.isAbsent && !test(this.value))
      this.fail(`it must be ${description}, but is ${show(this.value)}.`);
    return this.value as T | undefined;
  }

  required<T>(expectation: Expectation): T {
    return this.optional<T>(expectation) ?? this.fail(`it must be ${expectation[0]}, but is missing.`);
  }

  at(key: string): Reader {
    const fields = this.optional<Fields>(anObject) ?? {};
    const place = this.place === '' ? key : `${this.place}.${showKey(key)}`;
    return new Reader(Object.hasOwn(fields, key) ? fields[key] : undefined, place, this.functions);
  }

  entries(): [key: string, Reader][] {
    return Object.keys(this.optional<Fields>(anObject) ?? {}).map((key) => [key, this.at(key)]);
  }

  /** The items of a list. A single value counts as a list of one. */
  items(): Reader[] {
    if (!Array.isArray(this.value)) return listOf(this.value).map(() => this);
    return Array.from(
      this.value,
      (item, i) => new Reader(item ?? null, `${this.place}[${i}]`, this.functions),
    );
  }

  withKeys(known: readonly string[]): this {
    for (const [key, part] of this.entries()) {
      if (!known.includes(key)) part.fail(`there is no such option. Use ${known.join(', ')}.`);
    }
    return this;
  }

  hook(phase: Phase): HookNode {
    const { value, functions } = this;
    const run = typeof value === 'string' && Object.hasOwn(functions, value) ? functions[value] : value;
    if (typeof run !== 'function') {
      const known = Object.keys(functions).map(quote).join(', ') || 'none';
      this.fail(
        typeof value === 'string'
          ? `no function is named ${quote(value)}. Known: ${known}.`
          : `it must be a function, but is ${show(value)}.`,
      );
    }
    // An inline function is named after its key, such as `if`, so its source makes a better name.
    const isNamed = run.name !== '' && ![...PHASES, 'run'].includes(run.name);
    const name =
      typeof value === 'string' ? value : isNamed ? run.name : cut(String(run).replace(/\s+/g, ' '), 80);
    return { phase, name, run: run as HookNode['run'] };
  }

  hooks(phases: readonly Phase[]): HookNode[] {
    return phases.flatMap((phase) =>
      this.at(phase)
        .items()
        .map((item) => item.hook(phase)),
    );
  }
}

/** An option from the last layer that sets it. */
export function lastOf(layers: readonly Reader[], key: string): Reader {
  const parts = layers.map((layer) => layer.at(key));
  return parts.findLast((part) => !part.isAbsent) ?? (parts[0] as Reader);
}
