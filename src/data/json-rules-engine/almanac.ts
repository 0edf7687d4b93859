import { UsageError } from '../../values/errors';
import { type Fields, isObject, isThenable } from '../../values/kinds';
import { quote } from '../../values/show';
import { compilePath } from './json-path';

/** What a fact that is a function gets, beside its params. */
export interface FactSource {
  factValue(fact: string, params?: object, path?: string): Promise<unknown>;
}

export type Path = (value: unknown) => unknown;

/** Thrown when a fact's promise has not settled yet. */
export class PendingFact {
  constructor(
    readonly fact: string,
    readonly arrival: Promise<unknown>,
  ) {}
}

/** The facts of one run. One that is a function is called once for each set of params. */
export class Almanac {
  /** The results of named conditions. */
  readonly conditionResults = new Map<string, unknown>();
  private readonly computed = new Map<string, () => unknown>();

  constructor(
    private readonly facts: Fields,
    private readonly allowsUndefined: boolean,
  ) {}

  valueOf(name: string, params: unknown, path: Path | undefined): unknown {
    const { facts } = this;
    if (!Object.hasOwn(facts, name) && (name in Object.prototype || !(name in facts))) {
      if (this.allowsUndefined) return undefined;
      const error = new UsageError(
        `Undefined fact: ${name}. Give it, or set the option allowUndefinedFacts.`,
      );
      throw Object.assign(error, { code: 'UNDEFINED_FACT' });
    }
    const fact = facts[name];
    const value =
      typeof fact === 'function' || isThenable(fact) ? this.compute(name, fact, params ?? {}) : fact;
    return path !== undefined && isObject(value) ? path(value) : value;
  }

  private compute(name: string, fact: unknown, params: unknown): unknown {
    const key = `${quote(name)} ${JSON.stringify(params)}`;
    if (!this.computed.has(key)) {
      const source: FactSource = {
        factValue: (other, its, path) =>
          awaiting(() => this.valueOf(other, its, path ? compilePath(path) : undefined)),
      };
      const result: unknown = typeof fact === 'function' ? fact(params, source) : fact;
      this.computed.set(key, isThenable(result) ? this.expect(name, key, result) : () => result);
    }
    return this.computed.get(key)?.();
  }

  private expect(name: string, key: string, promise: PromiseLike<unknown>): () => never {
    const thrower = (error: unknown) => (): never => {
      throw error;
    };
    const arrival = Promise.resolve(promise).then(
      (value) => this.computed.set(key, () => value),
      (error) => this.computed.set(key, thrower(error)),
    );
    return thrower(new PendingFact(name, arrival));
  }
}

/** Runs `fn`, and runs it again each time that a pending fact which it needs has settled. */
export async function awaiting<R>(fn: () => R): Promise<R> {
  for (;;) {
    try {
      return fn();
    } catch (error) {
      if (!(error instanceof PendingFact)) throw error;
      await error.arrival;
    }
  }
}
