import { WRAPPER } from '../../values/identity';
import { DATE_SETTERS } from '../../values/kinds';
import { DateEdit } from '../edits/date-edit';
import type { Node, Ties } from '../node';
import { type Method, standIns } from './methods';

const move: Method<Date> = (node, args, native) => {
  const from = node.raw.getTime();
  const to = native.apply(node.raw, args) as number;
  if (!Object.is(from, to)) node.ties.watcher.announce(new DateEdit(node, from, to));
  return to;
};

const setters = /* @__PURE__ */ standIns<Date>(
  Date.prototype,
  Object.fromEntries(DATE_SETTERS.map((name) => [name, move])),
);

/**
 * A Date beneath a watched object. Its stand-in is a real Date with setters of its own: `new Date(proxy)`
 * would lose the milliseconds, and `Intl`, `structuredClone` and database drivers would refuse a proxy.
 */
export class DateNode implements Node<Date> {
  private twin: Date | undefined = undefined;

  constructor(
    readonly raw: Date,
    public ties: Ties,
  ) {}

  get proxy(): Date {
    this.twin ??= this.createTwin();
    Date.prototype.setTime.call(this.twin, this.raw.getTime());
    return this.twin;
  }

  private createTwin(): Date {
    const twin = Object.defineProperty(new Date(0), WRAPPER, { value: this });
    for (const [name, value] of setters)
      Object.defineProperty(twin, name, { value, writable: true, configurable: true });
    return twin;
  }
}
