const OF_OBJECTS: readonly unknown[] = [{}];

/**
 * V8 lays `[]` out for small integers, and changes that when the first object comes. Each such change throws away the
 * compiled code that has met the list, which costs a short program of joins more than its searches do.
 */
export function emptyList<T>(): T[] {
  return OF_OBJECTS.slice(1) as T[];
}

/** Empties a list that will be filled again. It keeps its room, where a new list takes seventeen places at its first push. */
export function clear(list: unknown[]): void {
  while (list.length > 0) list.pop();
}
