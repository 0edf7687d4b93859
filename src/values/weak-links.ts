/** A Map from weak references that sweeps out the dead ones each time it has doubled. */
export class WeakLinks<T extends object, V> extends Map<WeakRef<T>, V> {
  private sweepAt = 16;

  override set(ref: WeakRef<T>, value: V): this {
    if (this.size >= this.sweepAt) {
      for (const known of this.keys()) if (known.deref() === undefined) this.delete(known);
      this.sweepAt = 2 * this.size + 16;
    }
    return super.set(ref, value);
  }
}
