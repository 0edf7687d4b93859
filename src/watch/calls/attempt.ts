import { UsageError } from '../../values/errors';
import { type AnyFunction, classNameOf, isGenerator, isObject, isPromise } from '../../values/kinds';
import { revert } from '../edits/revert';
import type { Edit, Registry } from '../node';
import { callOnOriginal, type Instance } from './on-original';
import { isAboutThis } from './privacy';

/** A method that writes more than this is not taken back, so that a long one keeps no list of all its writes. */
const MAX_EDITS = 10_000;

/** So that a method which hands out one promise still does. */
const followed = new WeakMap<Promise<unknown>, Promise<unknown>>();

/**
 * A call of a method on the proxy, for a class that is not known to have private members. If it turns out to
 * have some, the method is called again on the original.
 */
export class Attempt {
  private readonly reactions: number;
  private edits: Edit[] | undefined = undefined;
  private isBeyondRecall = false;
  private readonly outer: Registry['attempt'];

  constructor(
    private readonly node: Instance,
    private readonly method: AnyFunction,
    /** The prototype that declares the method. */
    private readonly owner: object,
    private readonly args: unknown[],
  ) {
    const { watcher } = node.role;
    this.reactions = watcher.sink.reactions;
    this.outer = watcher.attempt;
  }

  /** The writes of rules and listeners are not the method's own. */
  note(edit: Edit): void {
    if (edit.derivedBy !== undefined || this.reactions !== this.node.role.watcher.sink.reactions) return;
    this.edits ??= [];
    if (this.edits.length < MAX_EDITS) this.edits.push(edit);
    else this.isBeyondRecall = true;
    this.outer?.note(edit);
  }

  runAtomically(): unknown {
    return this.node.role.watcher.sink.transaction(() => this.run());
  }

  run(): unknown {
    const { watcher } = this.node.role;
    let result: unknown;
    watcher.attempt = this;
    try {
      result = this.method.apply(this.node.proxy, this.args);
    } catch (error) {
      watcher.attempt = this.outer;
      return this.recover(error);
    }
    watcher.attempt = this.outer;
    if (!isObject(result)) return result;
    if (isPromise(result)) return Object.keys(result).length === 0 ? this.follow(result) : result;
    return isGenerator(result) ? this.followSteps(result) : result;
  }

  private follow(
    promise: Promise<unknown>,
    recover = (error: unknown): unknown => this.recover(error),
  ): Promise<unknown> {
    const next = followed.get(promise) ?? promise.then(undefined, recover);
    followed.set(promise, next);
    // This comes second only if the promise is rejected already, before the method has awaited anything.
    void Promise.resolve().then(() => {
      this.isBeyondRecall = true;
    });
    return next;
  }

  /** A generator runs no code until its first step, which is then the attempt. */
  private followSteps(generator: Generator): Generator {
    const steps = Object.getPrototypeOf(generator) as Generator;
    let current = generator;
    const again = (error: unknown): unknown => {
      current = this.recover(error) as Generator;
      return current.next();
    };
    const take =
      (step: 'next' | 'return' | 'throw') =>
      (value: unknown): unknown => {
        if (current !== generator) return current[step](value);
        const { watcher } = this.node.role;
        const outer = watcher.attempt;
        if (!this.isBeyondRecall) watcher.attempt = this;
        try {
          const result: unknown = steps[step].call(generator, value);
          if (isPromise(result)) return this.follow(result, again);
          this.isBeyondRecall = true;
          return result;
        } catch (error) {
          watcher.attempt = outer;
          return again(error);
        } finally {
          watcher.attempt = outer;
        }
      };
    return Object.assign(generator, { next: take('next'), return: take('return'), throw: take('throw') });
  }

  /** Taking the writes back and making them again is one batch, in which they cancel out. */
  private recover(error: unknown): unknown {
    if (!isAboutThis(error)) throw error;
    const { node, method, owner, args } = this;
    node.privacy.learn(owner);
    if (this.isBeyondRecall) {
      throw new UsageError(
        `${classNameOf(node.raw)}.${method.name} needed a private member when it was too far along to be called again. From now on it works. To have that known before the first call, give the class a getter that reads a private member.`,
        { cause: error },
      );
    }
    return node.role.watcher.sink.transaction(() => {
      revert(this.edits?.toReversed() ?? [], (undoing) => undoing.node.role.watcher.announce(undoing));
      return callOnOriginal(node, { fn: method, self: node.selfFor(owner), owner, args });
    });
  }
}
