import type { SchedulerLike } from 'rxjs';

/** The longest wait that `setTimeout` takes. A longer one is made in several. */
const MAX_DELAY = 2 ** 31 - 1;

/** A Node timer can be told not to keep the process alive. */
type Timer = { ref?(): unknown; unref?(): unknown };

/** Something that is to happen at a time. */
export abstract class Deadline {
  at = 0;
  /** Its place in the heap. It is -1 if it is not set, and -2 if it is due and waits for its turn. */
  place = -1;
  /** Of two at one time, the one that was set first goes first. */
  order = 0;
  keepsAlive = false;

  constructor(private readonly deadlines: Deadlines) {}

  /** Deadlines of one time and one subject run in one cascade. With no subject, it has been collected. */
  abstract get subject(): object | undefined;

  /** Those of one time and one group run in one cascade, whatever their subjects, unless that fails. */
  get group(): object | undefined {
    return undefined;
  }

  /** Whether it is an event, which requirements may refuse, as opposed to the mere passing of time. */
  get isEvent(): boolean {
    return false;
  }

  /** Runs in a cascade. If that fails and it is no event, it runs again in one with no handlers. */
  abstract run(): void;

  set(at: number, keepsAlive: boolean): void {
    this.deadlines.set(this, at, keepsAlive);
  }

  stop(): void {
    this.deadlines.remove(this);
  }
}

const isBefore = (a: Deadline, b: Deadline): boolean => (a.at - b.at || a.order - b.order) < 0;

/** The deadlines of an engine, as a heap, behind one timer. */
export class Deadlines {
  private readonly heap: Deadline[] = [];
  private isClosed = false;
  private count = 0;
  private aliveCount = 0;
  private sweepAt = 1024;
  /** The time that the timer is set for. It is -Infinity while some are overdue or running, and once all are closed. */
  private wakeAt = Infinity;
  private timer: Timer | undefined = undefined;
  private cancel: (() => void) | undefined = undefined;

  /** `onDue` gets the deadlines of one time, and is called for one time after another. `round` counts the calls since time last moved on. */
  constructor(
    private readonly scheduler: SchedulerLike | undefined,
    private readonly onDue: (due: Deadline[], at: number, round: number) => void,
  ) {}

  now(): number {
    return (this.scheduler ?? Date).now();
  }

  set(deadline: Deadline, at: number, keepsAlive: boolean): void {
    if (deadline.place >= 0) this.take(deadline);
    if (this.heap.length >= this.sweepAt) this.sweep();
    deadline.at = at;
    deadline.order = ++this.count;
    deadline.keepsAlive = keepsAlive;
    this.settle(deadline, this.heap.length);
    if (keepsAlive && this.aliveCount++ === 0) this.timer?.ref?.();
    if (at < this.wakeAt) this.arm();
  }

  remove(deadline: Deadline): void {
    if (deadline.place >= 0) this.take(deadline);
    deadline.place = -1;
    if (this.heap.length === 0 && this.wakeAt > -Infinity) this.arm();
  }

  /** Timers count the time that has passed, so one is set anew if the clock has jumped past it. */
  noteTime(now: number): void {
    if (now > this.wakeAt && this.wakeAt > -Infinity) this.arm();
  }

  close(): void {
    for (const deadline of this.heap.splice(0)) deadline.place = -1;
    this.cancel?.();
    this.wakeAt = -Infinity;
    this.isClosed = true;
  }

  private arm(): void {
    if (this.isClosed) return;
    const { scheduler } = this;
    const at = this.heap[0]?.at;
    const now = this.now();
    this.cancel?.();
    this.cancel = this.timer = undefined;
    // One that is overdue runs as soon as it can, and is not put off again by `noteTime`.
    this.wakeAt = at === undefined ? Infinity : at > now ? at : -Infinity;
    if (at === undefined) return;
    const delay = Math.min(Math.max(Math.ceil(at - now), 0), MAX_DELAY);
    if (scheduler === undefined) {
      const timer = setTimeout(this.wake, delay);
      this.timer = timer as Timer;
      this.cancel = () => clearTimeout(timer);
    } else {
      const action = scheduler.schedule(this.wake, delay);
      this.timer = (action as { id?: Timer }).id;
      this.cancel = () => action.unsubscribe();
    }
    if (this.aliveCount === 0) this.timer?.unref?.();
  }

  private readonly wake = (): void => {
    const now = this.now();
    let [latest, round] = [-Infinity, 0];
    this.wakeAt = -Infinity;
    try {
      for (let first = this.heap[0]; first !== undefined && first.at <= now; first = this.heap[0]) {
        const { at } = first;
        const due: Deadline[] = [];
        for (let next: Deadline | undefined = first; next?.at === at; next = this.heap[0])
          due.push(this.take(next));
        round = at > latest ? 0 : round + 1;
        latest = Math.max(latest, at);
        this.onDue(due, at, round);
      }
    } finally {
      this.arm();
    }
  };

  private take(deadline: Deadline): Deadline {
    const last = this.heap.pop() as Deadline;
    if (last !== deadline) this.settle(last, deadline.place);
    deadline.place = -2;
    if (deadline.keepsAlive && --this.aliveCount === 0) this.timer?.unref?.();
    return deadline;
  }

  /** Drops the deadlines of objects that have been collected, each time that the heap has doubled. */
  private sweep(): void {
    for (const deadline of this.heap.filter(({ subject }) => subject === undefined)) this.take(deadline);
    this.sweepAt = 2 * this.heap.length + 1024;
  }

  /** Puts a deadline at a place, and moves it up or down from there. */
  private settle(deadline: Deadline, start: number): void {
    const { heap } = this;
    let place = start;
    const moveFrom = (other: number): void => {
      heap[place] = heap[other] as Deadline;
      (heap[place] as Deadline).place = place;
      place = other;
    };
    while (place > 0 && isBefore(deadline, heap[(place - 1) >> 1] as Deadline)) moveFrom((place - 1) >> 1);
    for (let child = 2 * place + 1; place >= start && child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1] as Deadline, heap[child] as Deadline)) child++;
      if (!isBefore(heap[child] as Deadline, deadline)) break;
      moveFrom(child);
    }
    heap[place] = deadline;
    deadline.place = place;
  }
}
