import type { Scheduler } from '../cascade/scheduler';
import { forEachField } from '../values/contents';
import { UsageError } from '../values/errors';
import { type AnyFunction, classNameOf, isObject, kindOf } from '../values/kinds';
import { divert, restore } from '../values/properties';
import { isAboutThis, privacyOf } from '../watch/calls/privacy';
import { type Node, nodeOf } from '../watch/node';
import { Watcher } from '../watch/watcher';
import type { WorkingCopies } from './drafts';

/** A watcher whose originals are copies, taken as the data is read. It leaves the data itself alone. */
export class DraftWatcher extends Watcher {
  constructor(
    scheduler: Scheduler,
    private readonly copies: WorkingCopies,
  ) {
    super(scheduler, scheduler.trails);
  }

  override aliasesOf(value: unknown): unknown[] {
    const aliases = super.aliasesOf(value);
    return isObject(value) ? [this.copies.originalOf(aliases[0] as object), ...aliases] : aliases;
  }

  /** A copy has no private members, and the arrow functions among its attributes would write to the base. */
  call(node: Node, fn: AnyFunction, owner: object | undefined, args: unknown[]): unknown {
    const refuse = (reason: string): never => {
      throw new UsageError(
        `${classNameOf(node.raw)}.${fn.name} ${reason}, so it cannot run on a draft. Assign to the draft's attributes instead.`,
      );
    };
    const refuseTie = (): never => refuse('is tied to the original object');
    const base = owner === undefined ? this.copies.originalOf(node.raw) : {};
    if (owner === undefined && privacyOf(node.role.prototype).isPrivate) refuseTie();
    forEachField(base, (_, key) => divert(base, key, refuseTie, refuseTie));
    try {
      return fn.apply(node.proxy, args);
    } catch (error) {
      throw isAboutThis(error) ? refuse('needs private members') : error;
    } finally {
      forEachField(base, (_, key) => restore(base, key));
    }
  }

  protected override toStored(value: object, isAssigned = false): object {
    const node = nodeOf(value);
    return node?.role.watcher === this ? node.raw : this.copies.copyOf(value, isAssigned);
  }

  protected override nodeFor(stored: object): Node | undefined {
    const isDraftedInstance = kindOf(stored) === undefined && this.copies.originalOf(stored) !== stored;
    return isDraftedInstance ? this.watch(stored) : super.nodeFor(stored);
  }
}
