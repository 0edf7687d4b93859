interface Store<T> {
  run<R>(value: T, fn: () => R): R;
  getStore(): T | undefined;
  disable(): void;
}

type Host = { getBuiltinModule?(name: string): { AsyncLocalStorage?: new <T>() => Store<T> } | undefined };

/**
 * A value that follows a piece of work through its `await`s. The language has nothing for that yet, so it asks the
 * runtime, and imports nothing. Where that has none, as in a browser, there is never a value.
 */
export class Ambient<T> {
  private readonly store: Store<T> | undefined;
  private users = 0;

  constructor() {
    const host: Host | undefined = Reflect.get(globalThis, 'process');
    const Storage = host?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage;
    this.store = Storage && new Storage<T>();
  }

  get isKnown(): boolean {
    return this.store !== undefined;
  }

  get value(): T | undefined {
    return this.store?.getStore();
  }

  async during<R>(value: T, work: () => Promise<R>): Promise<R> {
    this.users++;
    try {
      return await (this.store === undefined ? work() : this.store.run(value, work));
    } finally {
      // While it is on, every promise of the program pays for it.
      if (--this.users === 0) this.store?.disable();
    }
  }
}
