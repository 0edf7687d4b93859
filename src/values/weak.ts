/** The references that have given their target in this job. */
let held: Weak<object>[] = [];

function letGo(): void {
  for (const weak of held) weak.target = undefined;
  held = [];
}

/**
 * A `WeakRef` that is quick to follow. The language keeps a target alive until the end of the job that asked for it,
 * so this holds it for as long, and spares each later `deref` a call into the runtime.
 */
export class Weak<T extends object> {
  target: T | undefined = undefined;
  private readonly ref: WeakRef<T>;

  constructor(target: T) {
    this.ref = new WeakRef(target);
  }

  deref(): T | undefined {
    return this.target ?? this.hold();
  }

  private hold(): T | undefined {
    this.target = this.ref.deref();
    if (this.target !== undefined && held.push(this) === 1) void Promise.resolve().then(letGo);
    return this.target;
  }
}

/** A Map from weak references that sweeps out the dead ones each time it has doubled. */
export class WeakLinks<T extends object, V> extends Map<Weak<T>, V> {
  private sweepAt = 16;

  override set(ref: Weak<T>, value: V): this {
    if (this.size >= this.sweepAt) {
      for (const known of this.keys()) if (known.deref() === undefined) this.delete(known);
      this.sweepAt = 2 * this.size + 16;
    }
    return super.set(ref, value);
  }
}
