/** Decides what becomes of a write to an attribute of a watched object. `write` lets it go on. Both answer as a trap does. */
export type Interceptor<Node> = (node: Node, value: unknown, write: () => boolean) => boolean;

/** The interceptors of an engine, by attribute. The latest comes first. */
export class Interceptors<Node> extends Map<PropertyKey, readonly Interceptor<Node>[]> {
  /** Returns the way to remove the interceptor. */
  add(key: PropertyKey, interceptor: Interceptor<Node>): () => void {
    this.set(key, [interceptor, ...(this.get(key) ?? [])]);
    return () => {
      const others = this.get(key)?.filter((other) => other !== interceptor) ?? [];
      if (others.length > 0) this.set(key, others);
      else this.delete(key);
    };
  }

  run(node: Node, key: PropertyKey, value: unknown, write: () => boolean): boolean {
    return runFrom(this.get(key) ?? [], 0, node, value, write);
  }
}

function runFrom<Node>(
  interceptors: readonly Interceptor<Node>[],
  i: number,
  node: Node,
  value: unknown,
  write: () => boolean,
): boolean {
  const isLast = i + 1 >= interceptors.length;
  const goOn = isLast ? write : () => runFrom(interceptors, i + 1, node, value, write);
  return interceptors[i]?.(node, value, goOn) ?? write();
}
