import { from, type ObservableInput, Subscription } from 'rxjs';
import type { Kernel } from '../cascade/kernel';
import type { Attribute } from '../filters/change';
import type { ChangeArguments } from '../rules/rule';
import { UsageError } from '../values/errors';
import { isObject } from '../values/kinds';
import { show } from '../values/show';
import { supposedChange } from './supposed-change';

/**
 * A change that happened elsewhere, for {@link Engine.connect}. Only `object` is required.
 *
 * @example
 * const change: OutsideChange<Order> = { object: order, attribute: 'paid', previous: 0, value: 20 };
 * engine.connect([change]);
 */
export interface OutsideChange<T = object> {
  readonly object: T;
  readonly attribute?: Attribute;
  readonly path?: readonly unknown[];
  readonly previous?: unknown;
  readonly value?: unknown;
}

/** The outside sources that feed an engine. */
export class Connections {
  private readonly all = new Subscription();

  constructor(private readonly kernel: Kernel) {}

  add(source$: ObservableInput<OutsideChange>): Subscription {
    if (this.all.closed) throw new UsageError('This engine has been disposed, and takes no more sources.');
    if (!isObject(source$))
      throw new UsageError(`connect() takes an Observable of changes, not ${show(source$)}.`);
    const { failures } = this.kernel;
    const subscription = from(source$).subscribe({
      next: (change) => failures.runSafely(() => this.offer(change)),
      error: failures.report,
    });
    this.all.add(subscription);
    return subscription;
  }

  close(): void {
    this.all.unsubscribe();
  }

  private offer(change: OutsideChange): void {
    if (!isObject(change?.object)) {
      throw new UsageError(
        `A connected source must emit { object, attribute, previous, value }, not ${show(change)}.`,
      );
    }
    const { object, attribute, previous, value, path } = change;
    const args: ChangeArguments = 'value' in change ? [attribute, previous, value] : [attribute, previous];
    this.kernel.apply(supposedChange('connect()', this.kernel.values, object, args, path));
  }
}
