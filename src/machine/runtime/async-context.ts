interface Storage<T> {
  run<R>(value: T, fn: () => R): R;
  getStore(): T | undefined;
  disable(): void;
}

type Host = { getBuiltinModule?(name: string): { AsyncLocalStorage?: new <T>() => Storage<T> } | undefined };

/**
 * A value that follows async work through its `await`s. It uses Node's `AsyncLocalStorage`, without importing it. Where
 * the runtime has none, as in a browser, the value is always `undefined`.
 */
export class AsyncContext<T> {
  private readonly store: Storage<T> | undefined;
  private users = 0;

  constructor() {
    const host: Host | undefined = Reflect.get(globalThis, 'process');
    const AsyncLocalStorage = host?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage;
    this.store = AsyncLocalStorage && new AsyncLocalStorage<T>();
  }

  get isSupported(): boolean {
    return this.store !== undefined;
  }

  get value(): T | undefined {
    return this.store?.getStore();
  }

  async run<R>(value: T, work: () => Promise<R>): Promise<R> {
    this.users++;
    try {
      return await (this.store === undefined ? work() : this.store.run(value, work));
    } finally {
      // An enabled AsyncLocalStorage slows down every promise in the program.
      if (--this.users === 0) this.store?.disable();
    }
  }
}
