import { type Cascade, type Plugin, type PluginHost, Reaction } from '../plugin';

/** Tells hooks when anything that they show may have changed. It takes part in cascades only while one listens. */
export class Updates implements Plugin {
  private readonly listeners = new Set<() => void>();
  /** Hears that a rule has been added or removed, which no cascade need tell of. */
  private readonly rules: Reaction;
  private stop: (() => void) | undefined = undefined;
  private count = 0;
  private readers = 0;
  private isDue = false;

  constructor(private readonly host: PluginHost) {
    this.rules = new Reaction(
      () => host.conclusions.readRules(),
      () => this.notifyLater(),
    );
  }

  /** Stays the same for as long as nothing has changed. While nobody listens, that is not known. */
  get version(): number {
    return this.stop === undefined ? ++this.count : this.count;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    if (this.listeners.size === 0) {
      this.count++;
      this.stop = this.host.use(this);
      this.host.graph.track(this.rules);
    }
    this.listeners.add(listener);
    return () => {
      if (!this.listeners.delete(listener) || this.listeners.size > 0) return;
      this.stop?.();
      this.stop = undefined;
      this.rules.release();
    };
  };

  /** A read may draw the conclusions of a new rule. It may be part of a render, in which React takes no updates. */
  reading<R>(read: () => R): R {
    this.readers++;
    try {
      return read();
    } finally {
      this.readers--;
    }
  }

  committed(cascade: Cascade): void {
    this.count++;
    if (this.readers > 0) this.notifyLater();
    // A controlled input keeps its caret only if React hears of the write before the event has ended.
    else cascade.addAction({ commit: () => this.notify() });
  }

  /** A render may have shown the writes of a machine's async event. What a read of ours takes back is no news. */
  rolledBack(): void {
    if (this.readers === 0) this.notifyLater();
  }

  private notify(): void {
    for (const listener of [...this.listeners]) listener();
  }

  private notifyLater(): void {
    this.count++;
    if (this.isDue) return;
    this.isDue = true;
    void Promise.resolve().then(() => {
      this.isDue = false;
      this.host.failures.runSafely(() => this.notify());
    });
  }
}

const byHost = new WeakMap<PluginHost, Updates>();

export function updatesOf(host: PluginHost): Updates {
  const updates = byHost.get(host) ?? new Updates(host);
  byHost.set(host, updates);
  return updates;
}
