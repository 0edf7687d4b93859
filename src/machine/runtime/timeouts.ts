import { Computed, Deadline, type Node, PerObject, Phase, type PluginHost } from '../../plugin';
import type { Fields } from '../../values/kinds';
import { timeIn } from '../definition/deadline';
import type { StateNode, TimeoutNode } from '../definition/model';
import { NO_ARGS } from './choose';
import type { Dispatcher } from './dispatcher';
import type { Attachment } from './runtime';

/** One stay of an object in a state that has timeouts. */
interface Stay {
  readonly state: StateNode;
  readonly since: number;
  /** The time for which each timeout has been fired. If a guard refused it, it is not fired for that time again. */
  fired?: Map<TimeoutNode, number>;
}

/** The timeouts of one machine, on the objects of one engine. */
export class Timeouts implements Attachment {
  readonly followers: PerObject<Follower>;

  constructor(
    readonly dispatcher: Dispatcher,
    readonly engine: PluginHost,
    readonly applies: (object: object) => boolean,
  ) {
    const filters = dispatcher.definition.types.map((type) => ({ kind: 'class', type }) as const);
    const classes = filters.length === 0 ? [] : [{ kind: 'either', filters } as const];
    this.followers = new PerObject(engine.conclusions, classes, (node) => new Follower(node, this));
  }

  entered(object: object): void {
    this.followers.of(this.engine.watcher.find(object))?.restart();
  }

  /** Hears that `applies` may have other answers. */
  review(): void {
    this.engine.transaction(() => this.followers.atoms?.touchAll());
  }

  end(): void {
    this.engine.transaction(() => this.followers.end());
  }
}

/** Keeps the next timeout of one object set, by what its attributes say. */
class Follower extends Computed {
  declare readonly owner: Node;
  private next: NextTimeout | undefined = undefined;
  private stay: Stay | undefined = undefined;

  constructor(
    node: Node,
    readonly of: Timeouts,
  ) {
    super(of.engine.graph.queueOf(Phase.getters), node);
  }

  restart(): void {
    this.setStay(undefined);
    this.invalidate();
  }

  takeOver({ stay }: Follower): void {
    this.stay = stay;
  }

  compute(): void {
    const { dispatcher, followers, engine, applies } = this.of;
    const { definition } = dispatcher;
    const object = this.owner.proxy as Fields;
    this.next?.stop();
    const state =
      followers.isWanted() && !dispatcher.storedObjects.has(this.owner.raw) && applies(object)
        ? definition.findState(object[definition.attribute])
        : undefined;
    if (state !== this.stay?.state)
      this.setStay(state?.timeouts.length ? { state, since: engine.time.now() } : undefined);
    const { stay } = this;
    let next: [TimeoutNode | undefined, number] = [undefined, Infinity];
    for (const timeout of stay?.state.timeouts ?? []) {
      const at = this.timeOf(timeout, stay as Stay);
      if (at !== undefined && at < next[1] && stay?.fired?.get(timeout) !== at) next = [timeout, at];
    }
    if (next[0] === undefined) return;
    this.next ??= new NextTimeout(this);
    this.next.timeout = next[0];
    this.next.written = next[1];
    // A machine's own clock may differ from the engine's.
    const skew =
      definition.clock === undefined || this.countsFromEntry(next[0])
        ? 0
        : engine.time.now() - engine.graph.untracked(definition.clock).getTime();
    this.next.set(next[1] + skew, true);
    // One that was overdue when it was set must not turn the engine's time back.
    if (this.next.at < engine.time.now()) engine.time.hasPassed(this.next.at);
  }

  override accept(): void {
    if (this.thrown !== undefined && !this.of.engine.isRepairing) throw this.thrown[0];
  }

  override release(): void {
    this.next?.stop();
    super.release();
  }

  fire(timeout: TimeoutNode, at: number): void {
    const stay = this.stay as Stay;
    stay.fired = (stay.fired ?? new Map()).set(timeout, at);
    this.invalidate();
    this.of.dispatcher.dispatch(this.owner.proxy, {
      kind: 'fire',
      name: timeout.event,
      args: NO_ARGS,
      isOptional: true,
      isStale: () => this.stay !== stay || this.timeOf(timeout, stay) !== at,
    });
  }

  private timeOf({ after = 0, at }: TimeoutNode, { state, since }: Stay): number | undefined {
    if (at !== undefined) return timeIn(at, (this.owner.proxy as Fields)[at]);
    return (this.stampOf(state) ?? since) + after;
  }

  private countsFromEntry({ at }: TimeoutNode): boolean {
    return at === undefined && this.stampOf((this.stay as Stay).state) === undefined;
  }

  /** Read from the original, as a watched Date takes far more room than the rest of a waiting timeout. */
  private stampOf({ timestamp }: StateNode): number | undefined {
    if (timestamp === undefined) return undefined;
    this.of.engine.graph.read(this.owner, timestamp);
    return timeIn(timestamp, (this.owner.state as Fields)[timestamp]);
  }

  private setStay(stay: Stay | undefined): void {
    const before = this.stay;
    if (stay === before) return;
    this.stay = stay;
    this.of.engine.record({
      undo: () => {
        this.stay = before;
        this.invalidate();
      },
    });
  }
}

class NextTimeout extends Deadline {
  timeout: TimeoutNode | undefined = undefined;
  /** Its time by the object's attributes. */
  written = 0;

  constructor(readonly subject: Follower) {
    super(subject.of.engine.time.deadlines);
  }

  override get isEvent(): boolean {
    return true;
  }

  run(): void {
    this.subject.fire(this.timeout as TimeoutNode, this.written);
  }
}
