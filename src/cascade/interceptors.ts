import type { Node } from '../watch/node';

/** Decides what becomes of a write to an attribute of a watched object. `write` lets it go on. */
export type Interceptor = (node: Node, value: unknown, write: () => boolean) => boolean;

/** The guards of an engine, by attribute. The latest comes first. */
export class Interceptors extends Map<PropertyKey, readonly Interceptor[]> {
  /** It returns the way to remove the guard. */
  add(key: PropertyKey, guard: Interceptor): () => void {
    this.set(key, [guard, ...(this.get(key) ?? [])]);
    return () => {
      const others = this.get(key)?.filter((other) => other !== guard) ?? [];
      if (others.length > 0) this.set(key, others);
      else this.delete(key);
    };
  }

  run(node: Node, key: PropertyKey, value: unknown, write: () => boolean): boolean {
    const guards = this.get(key) ?? [];
    const from = (i: number): boolean => guards[i]?.(node, value, () => from(i + 1)) ?? write();
    return from(0);
  }
}
