import { type Computed, type Node, Phase, type PluginHost, type RankedQueue } from '../../plugin';
import type { Scheduled } from './conflict-set';
import { AttributeSet, Patience, type Stratified } from './strata';

/** Conclusions that are out of date, and that wait for the rank of their owner to come up. */
export class WaitingValues implements RankedQueue {
  private waiting: Computed[] = [];

  /** `onPush` hears of each, and whether it is the first about its attribute. */
  constructor(
    private readonly host: PluginHost,
    private readonly owner: Stratified,
    private readonly onPush: (isNews: boolean) => void,
  ) {}

  get rank(): number {
    return this.owner.rank;
  }

  push(computed: Computed): void {
    const { key, owner } = computed.output ?? {};
    const prototype = (owner as Partial<Node> | undefined)?.config?.prototype ?? undefined;
    this.waiting.push(computed);
    this.onPush(key !== undefined && this.owner.writes.add(key, prototype));
  }

  release(): void {
    const { waiting } = this;
    if (waiting.length === 0) return;
    this.waiting = [];
    for (const computed of waiting) this.host.graph.schedule(computed, Phase.values);
  }
}

/** The core's conclusions that call `all` or `results`. They may rest on any rule, and so go last. */
export class Readers implements Scheduled, Stratified {
  rank = Number.MAX_SAFE_INTEGER;
  isRecursive = false;
  isQueued = false;
  isChanged = false;
  readonly priority = 0;
  readonly turn = 0;
  readonly patience = 1024 * Patience.most;
  readonly tieBreak = 2;
  readonly inputs = [];
  readonly reads = new AttributeSet();
  readonly writes = new AttributeSet();
  readonly queue: WaitingValues;

  constructor(host: PluginHost, onPush: (isNews: boolean) => void) {
    this.queue = new WaitingValues(host, this, onPush);
  }

  update(): void {
    this.queue.release();
  }

  next(): undefined {
    return undefined;
  }

  fire(): void {}
}
