import { type Atoms, ITEMS } from '../../graph/atom';
import { DATE_SETTERS } from '../../values/kinds';
import { DateEdit } from '../edits/date-edit';
import type { Node, NodeConfig } from '../node';
import type { Places } from '../places';
import type { Container } from './collection-subclass';
import { type Method, standIns } from './methods';
import { asMirror } from './mirror';

const timeOf = (date: Date): number => Date.prototype.getTime.call(date);

const move: Method<DateNode> = (node, args, native) => {
  node.compareAround(() => native.apply(node.raw, args));
  return timeOf(node.raw);
};

const setters = /* @__PURE__ */ standIns(
  Date.prototype,
  Object.fromEntries(DATE_SETTERS.map((name) => [name, move])),
);

/** A Date beneath a watched object. */
export class DateNode implements Container<Date> {
  places: Places<Node> | undefined = undefined;
  atoms: Atoms | undefined = undefined;
  private mirror: Date | undefined = undefined;

  constructor(
    readonly raw: Date,
    public config: NodeConfig,
  ) {}

  get state(): Date {
    return this.raw;
  }

  /** Whoever gets the mirror can read its time unseen, so getting it counts as that. */
  get proxy(): Date {
    if (this.config.graph.needsReads) this.config.graph.read(this, ITEMS);
    this.mirror ??= asMirror(new Date(0), this, setters);
    Date.prototype.setTime.call(this.mirror, timeOf(this.raw));
    return this.mirror;
  }

  itemAt(): undefined {
    return undefined;
  }

  compareAround(change: () => void): void {
    const from = timeOf(this.raw);
    change();
    const to = timeOf(this.raw);
    if (!Object.is(from, to)) this.config.watcher.announce(new DateEdit(this, from, to));
  }
}
